"""What the pages and reports need to know of a kind of study."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from riskhouse.presentation.findings import Finding
from riskhouse.presentation.what_if_inputs import Lever, Parameters
from riskhouse.results import Status
from riskhouse.warehouse.reading import Reader

Section = Callable[[Reader, str], None]
"""Shows something of the study named, with `widgets`, on a page and in a report alike."""


MapFile = Callable[[str, str], bytes]
"""`Workspace.map_file`: the content of a study's map in a file format."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    """Its texts are in English, for `tr`."""

    title: str
    short_title: str = ""
    """For the menu, where the title is too long."""
    noun: str
    """For one such study, in a table of many."""
    place: int = 100
    """In the menu."""
    method: str = ""
    """Where it is published."""
    main_limit: str = ""
    terms: Sequence[Literal["curve", "individual risk", "sil"]] = ()
    """What a report's glossary must explain."""
    verdict: Section
    key_figures: Section
    results: Section
    is_asset: bool = True
    """Assets are ranked on the first page."""
    findings: Callable[[Reader, Status], Iterable[Finding]] | None = None
    """What ranks its studies, besides any verdicts on F/N curves."""
    levers: Callable[[Parameters], Iterable[Lever]] | None = None
    """What a what-if can change."""
    files: Callable[[Reader, str, MapFile], None] | None = None
    """Downloads at the end of its page."""
