"""The list of pages. A kind of study has the page of its name."""

from pathlib import Path

PAGES = {
    "overview": "Overview",
    "rate": "Rates",
    "pipeline": "Pipelines",
    "event_tree": "Event trees",
    "tunnel": "Tunnels",
    "fire_zone": "Fire zones",
    "sil": "SIL",
    "simulations": "Simulations",
    "data": "Data",
}


def page_file(name: str) -> Path:
    return Path(__file__).parent / "views" / f"{name}.py"
