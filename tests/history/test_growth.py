"""History grows by what changed. Rows are counted, since the file grows in blocks of 256 kB."""

import numpy as np
import polars as pl
import pytest

from riskhouse.warehouse.archive import sha256_of
from tests.samples import incidents_csv, put, reports, said

LOG = """[[source]]
name = "log"
files = "log*"
table = "incidents"
first_year = 2021
last_year = 2021
columns = { incident_id = "Ref", occurred_on = "Date" }
"""
RATE = 'kind = "rate"\nyears = [2021, 2021]\nevents.source = "log"\nexposure = { amount = 100, unit = "year" }\n'
IN_HISTORY = "SELECT sum(estimated_size) FROM duckdb_tables() WHERE schema_name = 'history'"


def test_a_few_new_rows_do_not_copy_a_long_log(workspace):
    put(workspace, "riskhouse.toml", LOG)
    put(workspace, "studies/own.toml", RATE)
    put(workspace, "inbox/log.csv", pl.DataFrame({"Ref": range(20_000), "Date": "2021-06-01"}).write_csv())
    first = workspace.refresh().run_id
    put(workspace, "inbox/log-2.csv", "Ref,Date\nnew,2021-07-01\n7,2020-01-01\n8,2020-01-01\n")
    assert workspace.refresh().computed == ("own",)
    assert workspace.query(IN_HISTORY).item() < 30
    counted = "SELECT count(*), count(*) FILTER (incident_id = '7') FROM rate_incidents"
    assert (workspace.query(counted, as_of=first).row(), workspace.query(counted).row()) == ((20_000, 1), (19_999, 0))


def test_a_table_that_comes_out_the_same_is_not_written_again(lived):
    written = "SELECT list(DISTINCT run_id) FROM {}"
    assert lived.workspace.query(written.format("fatal_length_curves")).item().to_list() == [2]
    assert lived.workspace.query(written.format("verdicts")).item().to_list() == [7]


def test_an_export_leaves_in_history_what_it_revised_or_withdrew(lived):
    assert lived.workspace.query(
        "SELECT list_sort(list(incident_id)) FROM history.incidents_in_full"
    ).item().to_list() == [
        "1000",
        "1001",
        "1002",
    ]


@pytest.mark.long
def test_restated_costs_are_no_revision_and_keep_their_past(workspace):
    for month in (3, 4, 5):
        rows = reports(DATAFILE_AS_OF=f"2013-0{month}-14 09:00:00", TOTAL_COST_CURRENT=100 * month)
        workspace.ingest(put(workspace, f"{month}.csv", incidents_csv(rows)))
    parts = ("incidents", "incidents_in_full", "incident_spans")
    assert [workspace.query(f"SELECT count(*) FROM history.{part}").item() for part in parts] == [40, 0, 2]
    cost = "SELECT sum(attributes['TOTAL_COST_CURRENT']::INTEGER) FROM incidents"
    assert [workspace.query(cost, as_of=run).item() for run in (2, 3, 4)] == [6000, 8000, 10_000]


@pytest.mark.long
def test_a_log_that_is_saved_again_takes_no_more_room(workspace):
    put(workspace, "riskhouse.toml", LOG)
    put(workspace, "studies/own.toml", RATE)
    noise = np.random.default_rng(1).random((8, 30_020))
    log = pl.DataFrame({"Ref": range(30_020), "Date": "2021-06-01", **dict(zip("abcdefgh", noise, strict=True))})
    path, sizes, texts = workspace.path / "warehouse.duckdb", [], []
    for rows in (30_000, 30_010, 30_020):
        texts.append(log[:rows].write_csv())
        put(workspace, "inbox/log.csv", texts[-1])
        assert workspace.refresh().ok
        sizes.append(path.stat().st_size)
    assert max(sizes) < 1.2 * sizes[0]
    of_file = "FROM duckdb_{}() WHERE database_name = 'warehouse' AND NOT internal"
    assert workspace.query(of_file.format("databases"))["tags"].to_list()[0]["storage_version"].startswith("v1.4")
    assert workspace.query(of_file.format("columns"))["comment"].null_count() == 0
    assert workspace.refresh().run_id is None
    assert [(workspace.path / "archive" / sha256_of(text.encode())).exists() for text in texts] == [True] * 3
    assert workspace.query("SELECT count(*), max(row_number) FROM as_of.incidents(2)").row() == (30_000, 30_001)
    first_file = workspace.explain("own", as_of=2, most_rows=1).incidents
    assert first_file.select("incident_id", "row_number").row() == ("9999", 10_001)
    assert "every table agrees" in said(workspace.rebuild(), "info")
