"""What was loaded: the sources, their files, the checks on them, and the rows that were left out."""

import polars as pl
import streamlit as st

from riskhouse.dashboards.blocks import Badge
from riskhouse.dashboards.charts.sources import rows_by_year_chart
from riskhouse.dashboards.phrasing import unit_name
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.widgets import badge, caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_MOST_LISTED = 200
_TABLES = {"incidents": "incidents", "exposure": "exposure", "accident_statistics": "statistics"}
_STATE_TONES = {"current": "acceptable", "held": "error"}
_CHECKS = {
    "rows_add_up": "Rows read = loaded + merged + rejected",
    "rejected_rows": "Every row can be read",
    "duplicate_keys": "No key is there twice",
    "future_dates": "No date is in the future",
    "coordinates": "Coordinates are on the map",
    "partial_years": "Every year is whole",
    "withdrawn_rows": "No row of an older file is missing",
}

_IN_USE = "file_sha256 IS NULL OR state IN ('current', 'held')"
_SOURCES = f"""
    SELECT sources.*, count(file) AS files,
        (
            SELECT count(*) FROM data_checks LEFT JOIN files USING (source, file_sha256)
            WHERE source = sources.source AND NOT passed AND ({_IN_USE})
        ) AS findings
    FROM sources LEFT JOIN files ON files.source = sources.source AND state = 'current'
    GROUP BY ALL ORDER BY sources.source
"""
_FINDINGS = f"""
    SELECT check_name, data_checks.file, passed, rows_affected, finding
    FROM data_checks LEFT JOIN files USING (source, file_sha256) WHERE source = ? AND ({_IN_USE}) ORDER BY arrived_at
"""
_YEARS = """
    SELECT year, count(*) AS rows,
        coalesce(list_contains(any_value(full_years), year), bool_or(year BETWEEN first_year AND last_year)) AS whole
    FROM incidents JOIN files USING (source, file_sha256) JOIN sources USING (source)
    WHERE source = ? GROUP BY year ORDER BY year
"""


def _state(source: dict[str, object]) -> Badge:
    if source["problem"]:
        return badge("error", "out of date")
    return badge("acceptable", "loaded") if source["files"] else badge("waiting", "waiting for a file")


def _sources(sources: pl.DataFrame) -> None:
    table(
        (
            {
                "Source": row["source"],
                "Holds": _TABLES.get(row["table_name"]),
                "Read by": "its mapping" if row["mapped"] else "a built-in reader",
                "State": _state(row),
                "Files in use": row["files"],
                "Findings": row["findings"],
            }
            for row in sources.iter_rows(named=True)
        ),
        text_columns=("Holds", "Read by", "State"),
    )


def _checks(reader: Reader, source: str) -> None:
    heading("Checks")
    checks = reader.rows(_FINDINGS, source)
    table(
        (
            {
                "Check": title,
                "Result": badge("warning", "failed") if found else badge("acceptable", "passed"),
                "File": (found and found["file"]) or "",
                "Finding": (found and found["finding"]) or "",
            }
            for name, title in _CHECKS.items()
            if (made := [check for check in checks if check["check_name"] == name])
            for found in [check for check in made if not check["passed"]][-_MOST_LISTED:] or [{}]
        ),
        text_columns=("Result", "File", "Finding"),
    )


def _files(reader: Reader, source: str) -> None:
    heading("Files")
    files = reader.rows("SELECT * FROM files WHERE source = ? ORDER BY arrived_at DESC LIMIT ?", source, _MOST_LISTED)
    table(
        (
            {
                "File": file["file"],
                "List": file["list_name"],
                "State": badge(_STATE_TONES.get(file["state"], "waiting"), file["state"]),
                "Exported": file["exported_at"] and file["exported_at"].date(),
                "Arrived": file["arrived_at"].date(),
                **{f"Rows {name}": f"{file[f'rows_{name}']:,}" for name in ("read", "loaded", "merged", "rejected")},
            }
            for file in files
        ),
        text_columns=("List", "State"),
    )
    caption("A merged row repeats or revises another, or is a second party's report of the same incident.")
    for file in files:
        for warning in file["warnings"] if file["state"] == "current" else ():
            notice("warning", warning, f"{file['file']}:")


def _series(reader: Reader, source: str, table_name: str) -> None:
    figure = "amount" if table_name == "exposure" else "value"
    series = reader.frame(
        f"SELECT series, any_value(unit) AS unit, min(year) AS first, max(year) AS last, count(*) AS years, "
        f"arg_max({figure}, year) AS latest FROM {table_name} WHERE source = ? AND {figure} IS NOT NULL "
        "GROUP BY series ORDER BY series",
        source,
    )
    heading("Series")
    table(
        (
            {
                "Series": row["series"],
                "From": row["first"],
                "To": row["last"],
                "Years with a figure": row["years"],
                "Latest figure": f"{row['latest']:,.{0 if row['latest'] >= 100 or row['latest'].is_integer() else 2}f}",
                **({"Unit": unit_name(row["unit"] or "")} if table_name == "exposure" else {}),
            }
            for row in series.head(_MOST_LISTED).iter_rows(named=True)
        ),
        text_columns=("Unit",),
    )
    if series.height > _MOST_LISTED:
        caption(f"The first {_MOST_LISTED} of {series.height:,} series. The table {table_name} has them all.")


def _rejected(reader: Reader, source: str) -> None:
    rows = reader.rows(
        "SELECT file, row_number, reason, count(*) OVER () AS total FROM rejected_rows WHERE source = ? "
        "ORDER BY file, row_number LIMIT ?",
        source,
        _MOST_LISTED,
    )
    if rows:
        heading("Rejected rows")
        table(
            ({"File": row["file"], "Row": row["row_number"], "Reason": row["reason"]} for row in rows),
            ("Row", "Reason"),
        )
        shown = f"The first {len(rows)} of {rows[0]['total']:,}. " if rows[0]["total"] > len(rows) else ""
        caption(f"{shown}No rate counts them. Mend them and load the file again.")


with open_workspace() as (warehouse, status):
    st.title("Data", anchor=False)
    for concern in status.concerns:
        if not concern.file.startswith("studies/"):
            notice(concern.level, concern.text, f"{concern.file}:")
    if stale := status.studies.filter(state="stale")["study"].to_list():
        notice("warning", f"The results of {', '.join(stale)} are stale, and may not follow from this data.")
    known = warehouse.frame(_SOURCES) if warehouse.has_table("sources") else pl.DataFrame()
    if known.is_empty():
        notice(
            "info",
            "Put a file into inbox/ and run `riskhouse refresh`. The files in studies/ then draw on it.",
            "No source yet.",
        )
        st.stop()
    _sources(known)
    name: str = st.selectbox("Source", known["source"], key="source", bind="query-params", width=420)
    chosen = known.filter(source=name).row(0, named=True)
    caption(f"It holds {chosen['title']}." if chosen["title"] else "")
    if chosen["problem"]:
        notice("error", chosen["problem"], "Out of date:")
    if chosen["files"]:
        _checks(warehouse, name)
        _rejected(warehouse, name)
        if chosen["table_name"] == "incidents":
            heading("Rows by year")
            chart(rows_by_year_chart(warehouse.frame(_YEARS, name)))
        else:
            _series(warehouse, name, chosen["table_name"])
        _files(warehouse, name)
