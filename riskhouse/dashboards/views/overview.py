"""The first page: what is intolerable, what changed, and whether the data is fresh."""

from riskhouse import Status
from riskhouse.dashboards.sections.changes import show_changes
from riskhouse.dashboards.sections.overview import show_overview
from riskhouse.dashboards.sections.sources import show_sources
from riskhouse.warehouse.reading import Reader


def show(reader: Reader, status: Status) -> None:
    show_overview(reader, status)
    show_changes(reader)
    show_sources(reader, status)
