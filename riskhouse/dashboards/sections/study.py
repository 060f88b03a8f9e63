"""Everything about one study, whatever its kind."""

from collections.abc import Callable
from typing import NamedTuple

from riskhouse import Status
from riskhouse.dashboards.sections import event_tree, fire_zone, pipeline, rate, sil, tunnel
from riskhouse.dashboards.sections.basis import (
    announce_close_calls,
    announce_warnings,
    show_basis,
    show_doubts,
    show_warnings,
)
from riskhouse.dashboards.sections.history import show_history
from riskhouse.dashboards.sections.measures import show_measures
from riskhouse.dashboards.sections.uncertainty import show_uncertainty
from riskhouse.warehouse.reading import Reader

Section = Callable[[Reader, str], None]


class Kind(NamedTuple):
    title: str
    """In English, for `tr`."""
    verdict: Section
    key_figures: Section
    results: Section

    def findings(self, reader: Reader, study: str) -> None:
        self.verdict(reader, study)
        announce_close_calls(reader, study)
        announce_warnings(reader, study)
        self.key_figures(reader, study)


KINDS = {
    kind: Kind(title, module.show_verdict, module.show_key_figures, module.show_results)
    for kind, title, module in (
        ("rate", "Rates", rate),
        ("pipeline", "Pipelines", pipeline),
        ("event_tree", "Event trees", event_tree),
        ("tunnel", "Tunnels", tunnel),
        ("fire_zone", "Fire zones", fire_zone),
        ("sil", "Safety integrity levels", sil),
    )
}


def show_study(reader: Reader, status: Status, study: str, controls: Section | None = None) -> None:
    """A study without results only says why it has none. A page's `controls` follow the findings."""
    kind, state = reader.frame("SELECT kind, state FROM studies WHERE study = ?", study).row(0)
    show_doubts(reader, status, study, state)
    if state not in ("current", "stale"):
        return
    KINDS[kind].findings(reader, study)
    if controls:
        controls(reader, study)
    for section in (KINDS[kind].results, show_uncertainty, show_measures, show_history, show_warnings, show_basis):
        section(reader, study)
