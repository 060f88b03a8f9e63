"""History grows by what changed. Rows are counted, since the file grows in blocks of 256 kB."""

import polars as pl

from tests.samples import put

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
