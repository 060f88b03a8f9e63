"""The list of pages, and links to them. A kind of study has the page of its name."""

from pathlib import Path
from urllib.parse import urlencode

from riskhouse.dashboards.blocks import Link
from riskhouse.dashboards.language import LANGUAGE_KEY, language

FIRST_PAGE = "overview"
PAGES = {
    "overview": "Overview",
    "rate": "Rates",
    "pipeline": "Pipelines",
    "event_tree": "Event trees",
    "tunnel": "Tunnels",
    "fire_zone": "Fire zones",
    "sil": "SIL",
    "simulations": "Simulations",
    "incidents": "Incidents",
    "compare": "Compare",
    "data": "Data",
    "console": "SQL",
}
KIND_NAMES = {
    "rate": "accident rate",
    "pipeline": "pipeline",
    "event_tree": "event tree",
    "tunnel": "tunnel",
    "fire_zone": "fire zone",
    "sil": "safety function",
}


def page_file(name: str) -> Path:
    return Path(__file__).parent / "views" / f"{name}.py"


def page_link(text: str, page: str, **choices: str | int) -> Link:
    """To a page with these choices made, in the reader's language."""
    query = {**choices, **({} if language() == "en" else {LANGUAGE_KEY: language()})}
    return Link(text, f"{page}?{urlencode(query)}" if query else page)


def study_link(study: str, kind: str, text: str = "") -> Link:
    return page_link(text or study, kind, study=study)
