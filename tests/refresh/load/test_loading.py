import hashlib
from dataclasses import replace
from itertools import permutations

import pytest

from riskhouse import RiskhouseError, RiskhouseWarning, Workspace
from riskhouse.ingest.formats import FORMATS
from tests.refresh.load.stored_codes import stored_codes
from tests.samples import MILEAGE_CSV, incidents_csv, put, report, reports, said
from tests.sharing import built_once, copy_of

COUNT = "SELECT count(*) FROM incidents"
NEWER = incidents_csv(reports(24, DATAFILE_AS_OF="2013-06-01")[1:])
FILTERED = incidents_csv(reports(10, DATAFILE_AS_OF="2013-09-01"))


@pytest.fixture
def loaded(tmp_path, tmp_path_factory, empty_original):
    """The data of `assessed` without its studies, which each refresh would compute again."""

    def build(folder):
        workspace = copy_of(empty_original, folder)
        put(workspace, "inbox/incidents.csv", incidents_csv())
        put(workspace, "inbox/miles.csv", MILEAGE_CSV)
        assert workspace.refresh().ok

    return copy_of(built_once(tmp_path_factory, "loaded", build), tmp_path / "loaded")


def test_loading_a_file_twice_changes_nothing(assessed):
    before = (assessed.path / "warehouse.duckdb").read_bytes()
    report = assessed.ingest(put(assessed, "copy.csv", incidents_csv()))
    assert (report.run_id, report.loaded, report.computed) == (None, (), ())
    assert (assessed.path / "warehouse.duckdb").read_bytes() == before


def test_a_newer_export_replaces_the_older_which_stays_in_history(loaded):
    report = loaded.ingest(put(loaded, "newer.csv", NEWER))
    assert "withdraws from incidents.csv: 1000" in said(report, "info")
    assert loaded.query(COUNT).item() == 23
    assert loaded.query("SELECT count(*), min(run_id), max(retired_run_id) FROM history.incidents").row() == (
        20,
        2,
        3,
    )


@pytest.mark.parametrize(
    "order",
    [
        pytest.param(order, marks=() if order == ("filtered", "newer", "older") else pytest.mark.long)
        for order in permutations(["older", "newer", "filtered"])
    ],
)
def test_dated_exports_may_come_in_any_order(workspace, order):
    texts = {"older": incidents_csv(), "newer": NEWER, "filtered": FILTERED}
    for name in order:
        workspace.ingest(put(workspace, name, texts[name]))
    states = dict(workspace.query("SELECT file, state FROM files").rows())
    assert states == {"older": "superseded", "newer": "current", "filtered": "held"}
    assert workspace.query(COUNT).item() == 23


@pytest.mark.long
def test_a_filtered_export_waits_for_the_users_word(assessed):
    path = put(assessed, "inbox/filtered.csv", FILTERED)
    assert "lacks 10 of the 20" in said(assessed.refresh())
    assert assessed.query(COUNT).item() == 20
    for sql in ("SELECT note FROM files", "SELECT finding FROM data_checks"):
        assert "load.held_back" in stored_codes(assessed, sql)
    assert "--confirm" in assessed.status().concerns[0].text
    assert assessed.ingest(path, confirm=True).computed == ("failures", "line")
    assert assessed.query(COUNT).item() == 10
    assert not assessed.status().concerns


@pytest.mark.long
def test_undated_files_replace_each_other_in_order_of_arrival_until_confirmed(loaded):
    miles = "SELECT amount / 1.609344 FROM exposure WHERE year = 2010 AND series = 'onshore_transmission'"
    loaded.ingest(put(loaded, "revised.csv", MILEAGE_CSV.replace("1,000", "1,001")))
    loaded.ingest(loaded.path / "inbox/miles.csv")
    assert loaded.query(miles).item() == pytest.approx(1001)
    loaded.ingest(loaded.path / "inbox/miles.csv", confirm=True)
    assert loaded.query(miles).item() == pytest.approx(1000)


def test_rows_read_are_loaded_merged_or_rejected(workspace):
    text = incidents_csv([*reports(), report(3), report(50, FATAL="many")])
    assert "row 23: FATAL is 'many'" in said(workspace.ingest(put(workspace, "faulty.csv", text)))
    counts = workspace.query("SELECT rows_read, rows_loaded, rows_merged, rows_rejected FROM files").row()
    assert counts == (22, workspace.query(COUNT).item(), 1, 1)
    assert workspace.query("SELECT file, row_number FROM rejected_rows").rows() == [("faulty.csv", 23)]


def test_a_refused_file_stops_nothing_else_and_is_remembered_while_in_the_inbox(workspace):
    letter = put(workspace, "inbox/letter.txt", "Dear all")
    put(workspace, "inbox/~$lock.xlsx", "left by Excel")
    with pytest.warns(RiskhouseWarning, match="letter.txt"):
        report = workspace.ingest(workspace.path / "absent.csv", put(workspace, "good.csv", incidents_csv()))
    assert {message.file for message in report.errors} == {"inbox/letter.txt", "absent.csv"}
    assert workspace.query(COUNT).item() == 20
    assert [message.file for message in workspace.status().concerns] == ["inbox/letter.txt"]
    assert stored_codes(workspace, "SELECT reason FROM refused_files") & {"load.no_table", "load.add_mapping"}
    letter.unlink()
    assert workspace.refresh().ok
    assert workspace.status().ok


def test_the_archive_holds_every_input_under_its_hash(assessed):
    for name in ("inbox/incidents.csv", "inbox/miles.csv", "studies/line.toml", "riskhouse.toml"):
        content = (assessed.path / name).read_bytes()
        assert (assessed.path / "archive" / hashlib.sha256(content).hexdigest()).read_bytes() == content


@pytest.mark.long
def test_a_newer_reader_reads_archived_files_again(assessed, monkeypatch):
    (assessed.path / "inbox/miles.csv").unlink()
    newer = replace(FORMATS["phmsa_gas_mileage"], version=99)
    monkeypatch.setitem(FORMATS, newer.source, newer)
    report = assessed.refresh()
    assert (report.loaded, report.computed) == (("miles.csv",), ("failures", "line"))
    assert assessed.query("SELECT count(*) FROM exposure").item() == 12


def test_a_setting_that_would_do_nothing_is_refused(workspace):
    put(workspace, "riskhouse.toml", "colour = 3")
    assert "riskhouse.toml: colour is not a known key" in said(workspace.refresh())


def test_wrong_folders_and_sources_are_named(workspace, tmp_path):
    with pytest.raises(RiskhouseError, match="riskhouse init"):
        Workspace(tmp_path / "nowhere").refresh()
    with pytest.raises(RiskhouseError, match='Did you mean "phmsa_gas_mileage"'):
        workspace.ingest(tmp_path, source="phmsa_gas_milage")


@pytest.mark.long
def test_undoing_an_edit_in_the_inbox_brings_the_data_back(assessed):
    rate = "SELECT rate FROM accident_rates WHERE dimension = 'all'"
    rates = [assessed.query(rate).item()]
    for text in (MILEAGE_CSV.replace("3,000", "9,000"), MILEAGE_CSV):
        put(assessed, "inbox/miles.csv", text)
        assessed.refresh()
        rates.append(assessed.query(rate).item())
    assert rates == pytest.approx([rates[0], rates[0] / 2, rates[0]])
    assert assessed.refresh().run_id is None


@pytest.mark.long
@pytest.mark.parametrize(("saved_as", "count"), [("3/14/2013 9:00", 21), ("3/14/2013", 21), ("3/14/2013 8:00", 20)])
def test_a_mended_export_replaces_its_original_though_a_spreadsheet_cut_its_date(workspace, saved_as, count):
    original = put(workspace, "original.csv", incidents_csv(reports(DATAFILE_AS_OF="2013-03-14 09:00:14")))
    workspace.ingest(original, put(workspace, "mended.csv", incidents_csv(reports(21, DATAFILE_AS_OF=saved_as))))
    assert workspace.query(COUNT).item() == count


@pytest.mark.long
def test_confirming_the_export_in_use_dismisses_a_held_one(loaded):
    loaded.ingest(put(loaded, "filtered.csv", FILTERED))
    assert loaded.ingest(loaded.path / "inbox/incidents.csv", confirm=True).ok
    assert not loaded.status().concerns
    assert loaded.query(COUNT).item() == 20
