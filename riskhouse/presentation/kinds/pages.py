"""The page of each kind of study, found by the kind's name."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from riskhouse.presentation.kind import KindPage
from riskhouse.presentation.kinds.plain import plain_page


@cache
def page_of(kind: str) -> KindPage:
    """The page of a kind of study. One without a folder here has its verdicts and tables shown plainly."""
    if not (kind and find_spec(f"{__package__}.{kind}")):
        return plain_page(kind)
    page: KindPage = import_module(f"{__package__}.{kind}.page").PAGE
    return page
