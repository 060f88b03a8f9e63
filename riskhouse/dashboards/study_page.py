"""The page of a kind of study."""

from collections.abc import Callable

import streamlit as st

from riskhouse import Status
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.sections.study import KINDS, show_study
from riskhouse.dashboards.widgets import choose, notice
from riskhouse.warehouse.reading import Reader


def show_study_page(
    reader: Reader, status: Status, kind: str, controls: Callable[[Reader, str], None] | None = None
) -> str | None:
    """The study that the address names, or else the worst. Gives its name if it has results."""
    st.title(tr(KINDS[kind].title), anchor=False)
    states = dict(reader.frame("SELECT study, state FROM studies WHERE kind = ? ORDER BY study", kind).rows())
    if not states:
        text = tr('There is no such study yet. Add a file with kind = "{kind}" to studies/, and refresh.', kind=kind)
        notice("info", text)
        return None
    worst_first = [name for name in dict.fromkeys([*status.verdicts["study"], *states]) if name in states]
    study: str = choose(tr("Study"), worst_first, "study", leads=True)
    show_study(reader, status, study, controls)
    return study if states[study] in ("current", "stale") else None
