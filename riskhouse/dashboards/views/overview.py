"""The first page: what is intolerable, what changed, and whether the data is fresh."""

from riskhouse.presentation.sections.sources import show_sources
from riskhouse.presentation.summaries.changes import show_changes
from riskhouse.presentation.summaries.overview import show_overview
from riskhouse.results import Status
from riskhouse.warehouse.reading import Reader


def show(reader: Reader, status: Status) -> None:
    show_overview(reader, status)
    show_changes(reader)
    show_sources(reader, status)
