"""The checks and refusals that all readers share keep their codes, and name nobody."""

import json

import polars as pl
import pytest

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.export import check_rows
from riskhouse.messages import codes_in, to_json
from tests.ingest.saving import read


def test_a_check_makes_messages_only_for_the_rows_that_it_lists():
    check = check_rows("notes", pl.Series(range(2, 2007)), "Notes")
    assert (check.rows, check.finding) == (2005, "Notes: row 2, row 3, row 4, row 5, row 6 and 2,000 more.")
    assert list(codes_in(check.finding)) == ["check.examples", "list.cut", *["table.row"] * 5]


def test_a_check_that_every_row_passes_has_no_finding():
    assert check_rows("notes", pl.Series(dtype=pl.Int64), "Notes") == ("notes", 0, None)


def test_contact_details_do_not_reach_a_refusals_arguments():
    with pytest.raises(FileRefusedError) as refusal:
        read("Ref,Date,Cause,Killed\n1,2021-03-25,Ice,ask jo@example.com\n")
    stored = json.dumps(to_json(str(refusal.value)))
    assert "table.no_valid_row" in stored
    assert "example.com" not in stored


def test_names_do_not_reach_a_warnings_arguments():
    (warning,) = read("Ref,Date,Cause,Killed,Reported by\n1,2021-03-25,Ice,0,Jo Bloggs\n").warnings
    assert (warning.code, warning.arguments) == ("mapping.private_columns", {"columns": "Reported by"})
