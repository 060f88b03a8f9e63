"""The incident explorer."""

import re

import polars as pl
import streamlit as st

from riskhouse.dashboards.session import warehouse_file
from riskhouse.exports.tables import as_csv
from riskhouse.presentation import incident_search as searching
from riskhouse.presentation.cache import remembered
from riskhouse.presentation.incident_search import MOST_VALUES, Filters
from riskhouse.presentation.language import tr
from riskhouse.presentation.sections.incidents import show_latest, show_map, show_totals, show_trend, value_name
from riskhouse.presentation.sections.sources import show_file_concerns
from riskhouse.presentation.widgets import caption, choose, choose_several, columns, download, notice
from riskhouse.results import Status
from riskhouse.warehouse.reading import Reader, open_published

_MOST_OWN_FILTERS = 3
_MOST_DOWNLOADED_CELLS = 3_000_000
_HARM_NAMES = {"any": "Every incident", "casualties": "Someone was killed or injured", "deaths": "Someone was killed"}


def _incidents_by_source(reader: Reader) -> dict[str, int]:
    return dict(reader.frame("SELECT source, count(*) FROM incidents GROUP BY 1 ORDER BY 2 DESC, 1").rows())


def _in_address(key: str) -> list[str]:
    """What the address names stays a filter even if it is rare or gone, lest the page widen unnoticed."""
    return [value for value in st.query_params.get_all(key)[:MOST_VALUES] if value]


def _choose_values(reader: Reader, source: str, column: str | None) -> tuple[str, ...]:
    label, key = (tr("Cause"), "cause") if column is None else (column, f"where.{column}")
    counts = remembered(searching.commonest_values, reader, source, column)
    options = [*list(counts)[:MOST_VALUES], *_in_address(key)]

    def name(value: str) -> str:
        return f"{value_name(value)} · {counts[value]:,}" if value in counts else value_name(value)

    chosen = choose_several(label, options, key, name=name)
    caption(tr("The {count} commonest values are offered.", count=MOST_VALUES) if len(counts) > MOST_VALUES else "")
    return tuple(chosen)


def _choose_filters(reader: Reader, sources: list[str]) -> Filters:
    places = columns(3, 1.6, 1.6, 3)
    with places[0]:
        source = choose(tr("Source"), sources, "source", leads=True)
    years = remembered(searching.covered_years, reader, source)["year"].to_list()
    asked = (int(text) for key in ("from", "to") for text in _in_address(key) if re.fullmatch("[0-9]{4}", text))
    offered_years = sorted({*years, *asked})
    with places[1]:
        first = choose(tr("From the year"), offered_years, "from", years[0])
    with places[2]:
        last = choose(tr("To the year"), offered_years, "to", years[-1])
    with places[3]:
        harm = choose(tr("Harm"), _HARM_NAMES, "harm", name=lambda harm: tr(_HARM_NAMES[harm]))
    left, right = columns(1, 1)
    with left:
        causes = _choose_values(reader, source, None)
    with right:
        offered = [*searching.own_columns(reader, source), *_in_address("column")]
        names = choose_several(tr("Filter on the source's own columns"), offered, "column", most=_MOST_OWN_FILTERS)
    own = []
    for name, place in zip(names, columns(*[1] * len(names)) if names else (), strict=True):
        with place:
            own.append((name, _choose_values(reader, source, name)))
    return Filters(source, (first, last), causes, harm, tuple(own))


def _offer_download(reader: Reader, filters: Filters, count: int) -> None:
    warehouse, most = (
        warehouse_file(),
        _MOST_DOWNLOADED_CELLS // (10 + len(searching.own_columns(reader, filters.source))),
    )

    def content() -> bytes:
        with open_published(warehouse) as latest:
            return as_csv(searching.whole_rows(latest, filters, most)).encode("utf-8-sig")

    if count <= most:
        label = tr("Download all {count} with the source's own columns", count=f"{count:,}")
    else:
        label = tr("Download the latest {count} with the source's own columns", count=f"{most:,}")
    download(label, content, f"{filters.source} incidents.csv")


def _explore(reader: Reader, sizes: dict[str, int]) -> None:
    filters = _choose_filters(reader, list(sizes))
    found = remembered(searching.search, reader, filters, st.query_params.get("extent") == "all")
    if found.trend.is_empty():
        notice("info", tr("No incident passes these filters."))
        return
    count = int(found.trend["incidents"].sum())
    years = remembered(searching.covered_years, reader, filters.source)
    show_totals(found.trend, sizes[filters.source])
    show_trend(found.trend, years.filter(pl.col("year").is_between(*filters.years)))
    show_map(found.places, count)
    show_latest(found.latest, count)
    _offer_download(reader, filters, count)


def show(reader: Reader, status: Status) -> None:
    show_file_concerns(status)
    if by_source := remembered(_incidents_by_source, reader):
        _explore(reader, by_source)
    else:
        advice = tr(
            "Put a list of incidents into inbox/ and run `riskhouse refresh`. Files in studies/ can then use it."
        )
        notice("info", advice, tr("No incident is loaded yet."))
