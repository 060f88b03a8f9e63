import shutil
from dataclasses import replace
from hashlib import sha256

import duckdb
import pytest

from riskhouse import RiskhouseError, Workspace
from riskhouse.models.kinds import KINDS
from riskhouse.warehouse.declaration import quote_text
from tests.refresh.studies.test_team_criteria import LINE
from tests.samples import MILEAGE_CSV, PIPELINE_STUDY, RATE_STUDY, incidents_csv, put, reports, said
from tests.samples.depot import DEPOT, FIRST, SECOND, STUDY, TRAFFIC
from tests.samples.maps import PIPE, write_map
from tests.samples.simulation_runs import room
from tests.samples.trees import LEAK_TREE
from tests.snapshots import snapshot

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


@pytest.mark.long
def test_the_archive_alone_gives_every_table_with_its_history(eventful, tmp_path):
    shutil.copytree(eventful.path / "archive", tmp_path / "archive")
    moved = Workspace(tmp_path)
    report = moved.rebuild()
    assert (report.run_id, said(report), said(report, "warning")) == (10, "", "")
    assert everything(moved) == everything(eventful)
    for name in ("studies/line.toml", "studies/map.toml", "riskhouse.toml", "criteria.toml"):
        assert (tmp_path / name).read_bytes() == (eventful.path / name).read_bytes()
    assert moved.refresh().computed == ()


@pytest.mark.long
def test_runs_without_a_record_are_taken_from_the_warehouse(eventful, tmp_path):
    copy = Workspace(shutil.copytree(eventful.path, tmp_path / "copy"))
    shutil.rmtree(copy.path / "archive/runs")
    assert "every table agrees" in said(copy.rebuild(), "info")
    assert everything(copy) == everything(eventful)
    assert list(copy.path.glob("warehouse-before*")) == []


@pytest.mark.long
def test_a_refresh_after_a_loss_goes_on_counting_and_a_rebuild_brings_the_past_back(assessed):
    lose_warehouse(assessed)
    report = assessed.refresh()
    assert (report.run_id, "riskhouse rebuild" in said(report, "warning")) == (3, True)
    assessed.rebuild()
    assert assessed.query(RUNS)["run_id"].to_list() == [1, 2, 3]


@pytest.mark.long
@pytest.mark.parametrize("start", [0, 20_000])
def test_a_damaged_warehouse_is_kept_beside_the_new(assessed, start):
    before, path = everything(assessed), assessed.path / "warehouse.duckdb"
    damaged = path.read_bytes()[:start] + b"\x01" * (path.stat().st_size - start)
    path.chmod(0o644)
    path.write_bytes(damaged)
    assert "damaged" in said(assessed.rebuild(), "warning")
    assert everything(assessed) == before
    assert [kept.read_bytes() for kept in assessed.path.glob("warehouse-before*")] == [damaged]


@pytest.mark.long
def test_one_bad_block_leads_to_a_rebuild_that_mends_it(tree):
    before, path = everything(tree), tree.path / "warehouse.duckdb"
    with duckdb.connect() as connection:
        connection.sql(f"ATTACH {quote_text(str(path))} AS w (READ_ONLY); USE w")
        block = connection.sql("SELECT max(block_id) FROM pragma_storage_info('studies')").fetchall()[0][0]
        block_bytes = connection.sql("SELECT max(block_size) FROM pragma_database_size()").fetchall()[0][0]
    path.chmod(0o644)
    with path.open("r+b") as file:
        file.seek(3 * 4096 + block * block_bytes + 100)  # after DuckDB's three headers
        file.write(b"damaged")
    with pytest.raises(RiskhouseError, match="riskhouse rebuild"):
        tree.refresh()
    assert "damaged" in said(tree.rebuild(), "warning")
    assert everything(tree) == before


def test_one_altered_number_is_noticed(assessed):
    path = assessed.path / "warehouse.duckdb"
    path.chmod(0o644)
    with duckdb.connect(path) as connection:
        connection.sql("UPDATE individual_risk SET risk_per_year = risk_per_year * 1.0001")
    assert "differs from the old one in individual_risk. That is kept" in said(assessed.rebuild(), "warning")


@pytest.mark.long
def test_another_version_of_a_model_is_told_of_although_the_last_run_had_it(assessed, monkeypatch):
    monkeypatch.setitem(KINDS, "pipeline", replace(KINDS["pipeline"], version=99))
    assessed.refresh()
    lose_warehouse(assessed)
    assert "line.toml: its model or a reader has changed since run 2" in said(assessed.rebuild(), "warning")


@pytest.mark.parametrize(("lost", "words"), [("manifest.jsonl", "cut short"), (None, "inbox/miles.csv")])
def test_an_incomplete_archive_changes_nothing(assessed, lost, words):
    before = (assessed.path / "warehouse.duckdb").read_bytes()
    (assessed.path / "inbox/miles.csv").unlink()
    miles = assessed.query("SELECT file_sha256 FROM files WHERE file = 'miles.csv'").item()
    (assessed.path / "archive" / (lost or miles)).write_text("")
    with pytest.raises(RiskhouseError, match=words):
        assessed.rebuild()
    assert (assessed.path / "warehouse.duckdb").read_bytes() == before


@pytest.mark.long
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


@pytest.fixture
def tree(workspace):
    """Two versions of a study, in runs 2 and 3."""
    for text in (f"# first\n{LEAK_TREE}", LEAK_TREE):
        put(workspace, "studies/tree.toml", text)
        workspace.refresh()
    return workspace


@pytest.mark.long
def test_without_any_record_the_present_comes_back(assessed):
    rates = assessed.query("SELECT label, events FROM accident_rates ORDER BY ALL")
    for folder in ("archive/runs", "studies", "inbox"):
        shutil.rmtree(assessed.path / folder)
    lose_warehouse(assessed)
    put(assessed, "warehouse.duckdb", "damaged")
    report = assessed.rebuild()
    assert (report.run_id, report.ok, "no record of earlier runs" in said(report, "warning")) == (1, True, True)
    assert assessed.query("SELECT label, events FROM accident_rates ORDER BY ALL").equals(rates)
    assert not assessed.status().concerns


@pytest.mark.long
def test_a_lost_file_costs_only_the_runs_that_used_it_and_an_original_mends_its_copy(tree):
    for text in (f"# first\n{LEAK_TREE}", LEAK_TREE):
        put(tree, f"archive/{sha256(text.encode()).hexdigest()}", "altered")
    lose_warehouse(tree)
    warnings = said(tree.rebuild(), "warning")
    assert ("copied from studies/tree.toml" in warnings, "run 2, which is left out" in warnings) == (True, True)
    assert tree.query(RUNS)["run_id"].to_list() == [1, 3]


@pytest.mark.long
def test_a_manifest_that_filled_again_is_not_taken_for_the_old_one(tree):
    (tree.path / "archive/manifest.jsonl").unlink()
    put(tree, "inbox/incidents.csv", incidents_csv())
    put(tree, "inbox/miles.csv", MILEAGE_CSV)
    tree.refresh()
    assert "run 2 to 3, which is left out" in said(tree.rebuild(), "warning")


@pytest.mark.long
def test_data_after_the_last_record_is_told_of_and_the_latest_settings_come_back(tree):
    put(tree, "riskhouse.toml", 'schedule = "@daily"')
    tree.ingest(put(tree, "miles.csv", MILEAGE_CSV))
    for name in ("archive/runs/000004.json", "warehouse.duckdb", "riskhouse.toml", "studies/tree.toml"):
        (tree.path / name).unlink()
    assert "miles.csv came after the last recorded run" in said(tree.rebuild(), "warning")
    assert (tree.path / "riskhouse.toml").read_text() == 'schedule = "@daily"'


@pytest.mark.long
def test_a_link_that_has_moved_on_does_not_give_a_past_run_another_studys_file(workspace):
    for folder, diameter_mm in (("old", 300), ("new", 900)):
        (workspace.path / folder).mkdir()
        write_map(workspace.path / folder / "a.gpkg", [[(0, 0), (300, 0)]], "EPSG:5179", dn=[diameter_mm])
    (link := workspace.path / "latest").symlink_to("old")
    for name in ("latest", "new"):
        put(
            workspace, f"studies/{name}.toml", PIPE + f"route = {{ file = '{name}/a.gpkg', diameter_mm_column = 'dn' }}"
        )
    assert workspace.refresh().ok
    link.unlink()
    link.symlink_to("new")
    assert "every table agrees" in said(workspace.rebuild(), "info")
