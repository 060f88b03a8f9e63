"""The incidents that pass the filters. DuckDB sums them, so a million reach the page as a few thousand rows."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from riskhouse.warehouse.reading import Reader

BLANK = "∅"
"""Stands for an empty cell, in a filter and in the address."""
HARMS = {"any": "true", "casualties": "(fatalities > 0 OR injuries > 0)", "deaths": "fatalities > 0"}
MAX_VALUES, MAX_POINTS, MAX_LISTED = 300, 2000, 200

_CELLS_ACROSS = 45
_MIN_COUNT_FOR_OUTLIERS = 100
_STANDARD_COLUMNS = "incident_id, occurred_on, year, cause, fatalities, injuries, latitude, longitude"
_LATEST_FIRST = "year DESC, occurred_on DESC, incident_id"
_YEARS = """
    WITH stated AS (SELECT first_year, last_year FROM files WHERE source = $1 AND state = 'current')
    SELECT year, coalesce(
        (SELECT list_contains(full_years, year) FROM sources WHERE source = $1),
        EXISTS (FROM stated WHERE year BETWEEN first_year AND last_year)
    ) AS whole
    FROM (SELECT unnest(range(min(year), max(year) + 1))::INTEGER AS year FROM incidents WHERE source = $1)
    ORDER BY year
"""
_TREND = f"""
    SELECT year, coalesce(cause, '{BLANK}') AS cause, count(*) AS incidents,
        sum(fatalities)::BIGINT AS fatalities, sum(injuries)::BIGINT AS injuries,
        count(fatalities) AS with_fatalities_known, count(injuries) AS with_injuries_known
    FROM chosen GROUP BY ALL ORDER BY ALL
"""


@dataclass(frozen=True)
class Filters:
    source: str
    years: tuple[int, int]
    causes: tuple[str, ...] = ()
    harm: str = "any"
    own: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """A source's own columns, each with the values that pass. No values let all pass."""

    def condition(self) -> tuple[str, list[Any]]:
        terms = ["source = ?", "year BETWEEN ? AND ?", HARMS[self.harm]]
        values: list[Any] = [self.source, *self.years]
        for column, passing in ((None, self.causes), *self.own):
            if passing:
                terms.append(f"list_contains(?, {_cell(column)})")
                values += [list(passing), *([] if column is None else [column])]
        return " AND ".join(terms), values


class Places(NamedTuple):
    rows: pl.DataFrame
    """Incidents with their longitude and latitude or, where there are many, cells: west, east, south, north."""
    located: int
    outliers: int
    """Incidents so far from the rest that they would shrink the map. They are left off unless asked for."""


class SearchResult(NamedTuple):
    trend: pl.DataFrame
    """Counts and casualties by year and cause."""
    places: Places
    latest: pl.DataFrame


def covered_years(reader: Reader, source: str) -> pl.DataFrame:
    """Each year from the first incident to the last, and whether the source has the `whole` of it."""
    return reader.frame(_YEARS, source)


def own_columns(reader: Reader, source: str) -> list[str]:
    sql = "SELECT DISTINCT unnest(own_columns) AS name FROM files WHERE source = ? AND state = 'current' ORDER BY name"
    return reader.frame(sql, source)["name"].to_list()


def commonest_values(reader: Reader, source: str, column: str | None) -> dict[str, int]:
    """Counts of a source column's commonest values (None: the cause). One over MAX_VALUES if there are more."""
    sql = f"SELECT {_cell(column)}, count(*) FROM incidents WHERE source = ? GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ?"
    return dict(reader.frame(sql, *([] if column is None else [column]), source, MAX_VALUES + 1).rows())


def search(reader: Reader, filters: Filters, with_outliers: bool) -> SearchResult:
    condition, values = filters.condition()
    # Reading a source's own columns is the slow part, so it is done once.
    reader.rows(
        f"CREATE OR REPLACE TEMP TABLE chosen AS SELECT {_STANDARD_COLUMNS} FROM incidents WHERE {condition}", *values
    )
    latest = reader.frame(f"FROM chosen ORDER BY {_LATEST_FIRST} LIMIT {MAX_LISTED}")
    return SearchResult(reader.frame(_TREND), _places(reader, with_outliers), latest)


def export_rows(reader: Reader, filters: Filters, limit: int) -> pl.DataFrame:
    """The latest incidents with the source's own columns, each in a column."""
    condition, values = filters.condition()
    names = own_columns(reader, filters.source)
    own = "".join(f", attributes[?] AS own_{number}" for number in range(len(names)))
    sql = f"SELECT source, {_STANDARD_COLUMNS}{own} FROM incidents WHERE {condition} ORDER BY {_LATEST_FIRST} LIMIT ?"
    rows = reader.frame(sql, *names, *values, limit)
    taken = {"source", *_STANDARD_COLUMNS.split(", ")}
    return rows.rename({f"own_{at}": f"{name} (own)" if name in taken else name for at, name in enumerate(names)})


def _cell(column: str | None) -> str:
    return f"coalesce({'cause' if column is None else 'attributes[?]'}, '{BLANK}')"


def _places(reader: Reader, with_outliers: bool) -> Places:
    located = "chosen WHERE latitude IS NOT NULL AND longitude IS NOT NULL"
    shares = "[0, 0.01, 0.99, 1]"
    ((count, across, up),) = reader.frame(
        f"SELECT count(*), quantile_disc(longitude, {shares}), quantile_disc(latitude, {shares}) FROM {located}"
    ).rows()
    if not count:
        return Places(pl.DataFrame(), 0, 0)
    margin = max(across[2] - across[1], up[2] - up[1], 0.1) / 4 if count >= _MIN_COUNT_FOR_OUTLIERS else 360
    near = [
        bound for ends in (across, up) for bound in (max(ends[0], ends[1] - margin), min(ends[3], ends[2] + margin))
    ]
    in_box = f"{located} AND longitude BETWEEN ? AND ? AND latitude BETWEEN ? AND ?"
    outliers = count - reader.frame(f"SELECT count(*) FROM {in_box}", *near).item()
    west, east, south, north = box = [across[0], across[3], up[0], up[3]] if with_outliers else near
    if count <= MAX_POINTS:
        return Places(reader.frame(f"FROM {in_box} ORDER BY fatalities, injuries NULLS FIRST", *box), count, outliers)
    squeeze = max(0.1, math.cos(math.radians((south + north) / 2)))
    height = max((east - west) * squeeze, north - south, 0.01) / _CELLS_ACROSS
    width = height / squeeze
    cells = reader.frame(
        "SELECT floor(longitude / ?) AS west, floor(latitude / ?) AS south, count(*) AS incidents, "
        f"sum(fatalities)::BIGINT AS fatalities FROM {in_box} GROUP BY 1, 2 ORDER BY 1, 2",
        *(width, height, *box),
    )
    column, row = pl.col("west"), pl.col("south")
    cells = cells.with_columns(column * width, row * height, east=(column + 1) * width, north=(row + 1) * height)
    return Places(cells, count, outliers)
