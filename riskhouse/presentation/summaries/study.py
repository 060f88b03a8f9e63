"""Everything about one study, whatever its kind."""

from riskhouse.presentation.kind import KindPage, Section
from riskhouse.presentation.kinds.pages import page_of
from riskhouse.presentation.sections.basis import (
    announce_close_calls,
    announce_warnings,
    show_basis,
    show_doubts,
    show_warnings,
)
from riskhouse.presentation.sections.history import show_history
from riskhouse.presentation.sections.measures import show_measures
from riskhouse.presentation.sections.uncertainty import show_uncertainty
from riskhouse.results import Status
from riskhouse.warehouse.reading import Reader


def show_study(reader: Reader, status: Status, study: str, controls: Section | None = None) -> None:
    """A study without results only says why it has none. A page's `controls` follow findings that are not stale."""
    kind, state = status.studies.filter(study=study).select("kind", "state").row(0)
    show_doubts(reader, status, study, state)
    if state not in ("current", "stale"):
        return
    show_findings(reader, study, page_of(kind))
    if controls and state == "current":
        controls(reader, study)
    for section in (page_of(kind).results, show_uncertainty, show_measures, show_history, show_warnings, show_basis):
        section(reader, study)


def show_findings(reader: Reader, study: str, kind: KindPage) -> None:
    kind.verdict(reader, study)
    announce_close_calls(reader, study)
    announce_warnings(reader, study)
    kind.key_figures(reader, study)
