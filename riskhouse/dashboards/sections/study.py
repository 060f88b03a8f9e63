"""Everything about one study, whatever its kind."""

from collections.abc import Callable
from typing import NamedTuple

from riskhouse import Status
from riskhouse.dashboards.curve_section import governing_verdicts, show_verdicts
from riskhouse.dashboards.sections.basis import show_basis, show_doubts, show_warnings
from riskhouse.warehouse.reading import Reader

Section = Callable[[Reader, str], None]


class Kind(NamedTuple):
    title: str
    """In English, for `tr`."""
    findings: Section
    """The verdict in a sentence, and the key figures."""
    results: Section


def _verdicts(reader: Reader, study: str) -> None:
    show_verdicts(governing_verdicts(reader, study))


KINDS = {
    "rate": Kind("Rates", _verdicts, _verdicts),
    "pipeline": Kind("Pipelines", _verdicts, _verdicts),
    "event_tree": Kind("Event trees", _verdicts, _verdicts),
    "tunnel": Kind("Tunnels", _verdicts, _verdicts),
    "fire_zone": Kind("Fire zones", _verdicts, _verdicts),
    "sil": Kind("Safety integrity levels", _verdicts, _verdicts),
}


def show_study(reader: Reader, status: Status, study: str) -> None:
    """A study without results only says why it has none."""
    kind, state = reader.frame("SELECT kind, state FROM studies WHERE study = ?", study).row(0)
    show_doubts(reader, status, study, state)
    if state not in ("current", "stale"):
        return
    KINDS[kind].findings(reader, study)
    KINDS[kind].results(reader, study)
    show_warnings(reader, study)
    show_basis(reader, study)
