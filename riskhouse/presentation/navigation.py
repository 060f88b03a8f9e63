"""Links to the pages. A kind of study has the page of its name."""

from urllib.parse import urlencode

from riskhouse.models.kinds import KINDS
from riskhouse.presentation.blocks import Link
from riskhouse.presentation.language import LANGUAGE_KEY, language

ANY_STUDY_PAGE = "study"
"""The page, not in the menu, that shows any study, even one whose kind could not be read."""


def page_link(text: str, page: str, **choices: str | int) -> Link:
    """A link to a page with these choices made, in the reader's language."""
    query = {**choices, **({} if language() == "en" else {LANGUAGE_KEY: language()})}
    return Link(text, f"{page}?{urlencode(query)}" if query else page)


def study_link(study: str, kind: str | None, text: str = "") -> Link:
    return page_link(text or study, kind if kind in KINDS else ANY_STUDY_PAGE, study=study)
