import shutil
from dataclasses import replace

import duckdb
import pytest

from riskhouse import RiskhouseError, Workspace
from riskhouse.models.kinds import KINDS
from tests.maps import PIPE, write_map
from tests.riskhouse.test_mappings import DEPOT, FIRST, SECOND, STUDY, TRAFFIC
from tests.riskhouse.test_simulations import room
from tests.riskhouse.test_team_criteria import LINE
from tests.samples import MILEAGE_CSV, PIPELINE_STUDY, RATE_STUDY, incidents_csv, put, reports, said
from tests.snapshots import snapshot
from tests.tree_samples import LEAK_TREE

RUNS = "SELECT run_id FROM runs ORDER BY ALL"


def everything(workspace):
    return snapshot(workspace.path, without=["reading_id"])


def lose_warehouse(workspace):
    (workspace.path / "warehouse.duckdb").unlink()


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """A workspace to which much has happened, a run for each step."""
    outside = tmp_path_factory.mktemp("outside")
    workspace = Workspace.init(tmp_path_factory.mktemp("eventful"))

    def step(files):
        for name, text in files.items():
            put(workspace, name, text) if text else (workspace.path / name).unlink()
        assert workspace.refresh().run_id

    step({"studies/failures.toml": RATE_STUDY, "studies/line.toml": PIPELINE_STUDY, "inbox/letter.txt": "Dear all"})
    step({"inbox/incidents.csv": incidents_csv(), "inbox/miles.csv": MILEAGE_CSV, "inbox/letter.txt": None})
    write_map(outside / "a.shp", [[(0, 0), (300, 0)]], "EPSG:5179", dn=[500])
    room().write(outside / "room")
    workspace.ingest(outside / "room")
    step(
        {
            "riskhouse.toml": DEPOT + TRAFFIC,
            "criteria.toml": LINE,
            "studies/own.toml": STUDY,
            "studies/tree.toml": LEAK_TREE.replace("kr-rail-tunnel", "ours"),
            "studies/map.toml": PIPE + f"route = {{ file = '{outside / 'a.shp'}', diameter_mm_column = 'dn' }}",
            "inbox/depot-km.csv": "Year,Site,Km\n2021,North,2\n2022,North,3\n",
            "inbox/depot-1.csv": FIRST,
        }
    )
    write_map(outside / "a.shp", [[(0, 0), (300, 0)]], "EPSG:5179", dn=[600])
    room(steps=8).write(outside / "room")
    step({"inbox/depot-2.csv": SECOND, "studies/failures.toml": "kind = 3", "criteria.toml": "broken"})
    step({"studies/failures.toml": RATE_STUDY, "studies/own.toml": None, "criteria.toml": LINE})
    workspace.ingest(put(workspace, "few.csv", incidents_csv(reports(12, DATAFILE_AS_OF="2013-06-01"))))
    workspace.ingest(workspace.path / "few.csv", confirm=True)
    shutil.rmtree(outside)
    step({"riskhouse.toml": DEPOT.replace('cause = "Cause"', 'cause = "Site"') + TRAFFIC})
    assert workspace.query("SELECT study FROM studies WHERE state = 'stale'").item() == "map"
    return workspace


def test_the_archive_alone_gives_every_table_with_its_history(eventful, tmp_path):
    shutil.copytree(eventful.path / "archive", tmp_path / "archive")
    moved = Workspace(tmp_path)
    report = moved.rebuild()
    assert (report.run_id, said(report), said(report, "warning")) == (10, "", "")
    assert everything(moved) == everything(eventful)
    for name in ("studies/line.toml", "studies/map.toml", "riskhouse.toml", "criteria.toml"):
        assert (tmp_path / name).read_bytes() == (eventful.path / name).read_bytes()
    assert moved.refresh().computed == ()


def test_runs_without_a_record_are_taken_from_the_warehouse(eventful, tmp_path):
    copy = Workspace(shutil.copytree(eventful.path, tmp_path / "copy"))
    shutil.rmtree(copy.path / "archive/runs")
    assert "every table agrees" in said(copy.rebuild(), "info")
    assert everything(copy) == everything(eventful)
    assert list(copy.path.glob("warehouse-before*")) == []


def test_a_refresh_after_a_loss_goes_on_counting_and_a_rebuild_brings_the_past_back(assessed):
    lose_warehouse(assessed)
    report = assessed.refresh()
    assert (report.run_id, "riskhouse rebuild" in said(report, "warning")) == (3, True)
    assessed.rebuild()
    assert assessed.query(RUNS)["run_id"].to_list() == [1, 2, 3]


@pytest.mark.parametrize("start", [0, 20_000])
def test_a_damaged_warehouse_is_kept_beside_the_new(assessed, start):
    before, path = everything(assessed), assessed.path / "warehouse.duckdb"
    damaged = path.read_bytes()[:start] + b"\x01" * (path.stat().st_size - start)
    path.chmod(0o644)
    path.write_bytes(damaged)
    assert "damaged" in said(assessed.rebuild(), "warning")
    assert everything(assessed) == before
    assert [kept.read_bytes() for kept in assessed.path.glob("warehouse-before*")] == [damaged]


def test_one_altered_number_is_noticed(assessed):
    path = assessed.path / "warehouse.duckdb"
    path.chmod(0o644)
    with duckdb.connect(path) as connection:
        connection.sql("UPDATE individual_risk SET risk_per_year = risk_per_year * 1.0001")
    assert "differs from the old one in individual_risk. That is kept" in said(assessed.rebuild(), "warning")


def test_another_version_of_a_model_is_told_of(assessed, monkeypatch):
    lose_warehouse(assessed)
    monkeypatch.setitem(KINDS, "pipeline", replace(KINDS["pipeline"], version=99))
    assert "line.toml: its model or a reader has changed" in said(assessed.rebuild(), "warning")


@pytest.mark.parametrize(("lost", "words"), [("manifest.jsonl", "cut short"), (None, "inbox/miles.csv")])
def test_an_incomplete_archive_changes_nothing(assessed, lost, words):
    before = (assessed.path / "warehouse.duckdb").read_bytes()
    miles = assessed.query("SELECT file_sha256 FROM files WHERE file = 'miles.csv'").item()
    (assessed.path / "archive" / (lost or miles)).write_text("")
    with pytest.raises(RiskhouseError, match=words):
        assessed.rebuild()
    assert (assessed.path / "warehouse.duckdb").read_bytes() == before


def test_after_the_loss_of_the_archive_only_runs_that_it_holds_again_are_rebuilt(assessed):
    shutil.rmtree(assessed.path / "archive")
    with pytest.raises(RiskhouseError, match=r"did not hold .*incidents\.csv"):
        assessed.rebuild()
    put(assessed, "studies/tree.toml", LEAK_TREE)
    assessed.refresh()
    verdicts = assessed.query("SELECT ratio FROM verdicts ORDER BY ALL")
    assert "run 2, which is left out" in said(assessed.rebuild(), "warning")
    assert assessed.query("SELECT ratio FROM verdicts ORDER BY ALL").equals(verdicts)
    assert len(list(assessed.path.glob("warehouse-before*"))) == 1
