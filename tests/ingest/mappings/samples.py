"""A team's own made-up tables, and the keys that map them."""

import io
from datetime import date

import polars as pl

from tests.ingest.saving import LOG

KM = 'columns = { year = "Year", amount = "Km" }\nunit = "train_km"\n'
MERGED = [
    ["Fires by district"],
    ["", "", "", "", "", "(unit: cases)"],
    ["Region", "District", "2021", "", "2022 p", ""],
    ["", "", "Fires", "Deaths", "Fires", "Deaths"],
    ["East", "Total", "2010", "3", "2012", ":"],
    [],
    ["", "Harbour", "2000", "-", "2005", "1*"],
    ["Source: made up"],
]
TWO_ROWS = 'header_rows = ["year", "measure"]\nzero = "-"\n'
STACKED = [
    ["Trains"],
    ["Line", "2020", "2021", "2022"],
    ["A", "1995", "2001", "2003"],
    ["B", "4", "5", "6"],
    [],
    ["Passengers", "", "", "(thousands)"],
    ["Line", "2020년4월~", "2021년", "2022년", "Total"],
    ["A", "10", "20", "30", "60"],
]
TYPED = [
    LOG[0],
    *([ref, date.fromisoformat(day), cause, int(n) if n else None, site] for ref, day, cause, n, site in LOG[1:]),
]
RECORDS = [dict(zip(LOG[0], row, strict=True)) for row in TYPED[1:]]


def as_parquet():
    content = io.BytesIO()
    pl.DataFrame(RECORDS).with_columns(pl.col("Killed").cast(pl.Float64)).write_parquet(content)
    return content.getvalue()
