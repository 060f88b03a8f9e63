"""Runs through the refresh: finding, growing, replacing and restoring them."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from riskhouse.warehouse.archive import Archive
from tests.refresh.load.stored_codes import stored_codes
from tests.samples import incidents_csv, put, said
from tests.samples.simulation_runs import peaks, room


def staleness(workspace):
    return " ".join(map(str, workspace.status().concerns))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.long
def test_by_products_are_passed_over_and_a_users_table_is_not(workspace):
    folder = workspace.path / "inbox" / "run"
    room().write(folder)
    for name in (
        "room.out",
        "room_1.restart",
        "room_1_1.s3d",
        "room_steps.csv",
        "room_cpu.csv",
        "room_git.txt",
        "notes",
    ):
        (folder / name).write_text("Step,s\n1,2\n" if name.endswith("csv") else "Some words.\n")
    (folder / "room.pickle").write_bytes(b"\x80\x04 no pickle")
    put(workspace, "inbox/run/room_incidents.csv", incidents_csv())
    before = snapshot(folder)
    assert "not loaded yet" in staleness(workspace)
    assert workspace.validate().ok
    assert [path.name for path in (workspace.path / "archive").iterdir()] == ["runs"]
    assert workspace.refresh().ok
    assert workspace.query("SELECT count(*) FROM incidents").item() == 20
    assert workspace.query(
        "SELECT quantity, x_m, peak, peak_time_s FROM simulation_devices WHERE unit = 'C'"
    ).rows() == [("WALL TEMPERATURE", 1, 60, 4)]
    at_point = "SELECT value FROM simulation_slice_values WHERE (time_s, x_m, y_m, z_m) = (3, 4, 1, 2)"
    assert workspace.query(at_point).item() == 20 + 3 * 4 + 1
    assert (snapshot(folder), staleness(workspace), workspace.refresh().run_id) == (before, "", None)


@pytest.mark.long
def test_a_growing_run_is_followed_and_held_once(workspace, tmp_path):
    folder = tmp_path / "cluster"
    room(200).write(folder)
    first = (folder / "room_1_1.sf").read_bytes()
    assert workspace.ingest(folder / "room_hrr.csv").ok
    for steps in (300, 400):
        room(steps).write(folder)
        assert "grown or changed" in staleness(workspace)
        assert workspace.refresh().loaded == ("room",)
    assert peaks(workspace) == [("room", 20 + 10 * 399)]
    assert workspace.query("SELECT end_s FROM history.simulations ORDER BY 1")["end_s"].to_list() == [199, 299]
    held, newest = (sum(map(len, snapshot(at).values())) for at in (workspace.path / "archive", folder))
    assert held < 1.2 * newest
    oldest = workspace.query(
        "SELECT arg_min(file_sha256, run_id) FROM history.simulation_files WHERE content = 'slice'"
    )
    assert Archive(workspace.path / "archive").read(oldest.item()) == first


@pytest.mark.long
def test_a_lost_warehouse_comes_back_from_the_archive(workspace, tmp_path):
    for steps in (3, 5):
        room(steps).write(tmp_path / "run")
        workspace.ingest(tmp_path / "run")
    shutil.rmtree(tmp_path / "run")
    (workspace.path / "warehouse.duckdb").unlink()
    assert workspace.refresh().ok
    assert peaks(workspace) == [("room", 60)]
    assert workspace.query("SELECT frames, highest FROM simulation_slices").row() == (5, 38)


@pytest.mark.long
def test_a_file_that_is_taken_away_stays_until_the_run_is_made_anew(workspace):
    folder = workspace.path / "inbox"
    room().write(folder)
    workspace.refresh()
    (folder / "room_1_1.sf").unlink()
    assert (workspace.refresh().run_id, staleness(workspace)) == (None, "")
    room(rate=1).write(folder)
    (folder / "room_1_1.sf").unlink()
    assert "not beside it: room_1_1.sf" in said(workspace.refresh(), "warning")
    assert (peaks(workspace), workspace.query("FROM simulation_slices").height) == ([("room", 24)], 0)


@pytest.mark.long
def test_two_runs_of_one_name(workspace, tmp_path):
    for folder, rate in (("a", 10), ("b", 20)):
        room(rate=rate).write(tmp_path / folder)
    assert "another run named room" in said(workspace.ingest(tmp_path / "a", tmp_path / "b"))
    assert "replaces the simulation" in said(workspace.ingest(tmp_path / "b"), "warning")
    assert (workspace.refresh().run_id, peaks(workspace)) == (None, [("room", 100)])
    shutil.copytree(tmp_path / "b", workspace.path / "inbox" / "z")
    shutil.copytree(tmp_path / "b", workspace.path / "inbox" / "z copy")
    assert workspace.refresh().ok
    shutil.copytree(tmp_path / "a", workspace.path / "inbox" / "a")
    assert "another run named room" in said(workspace.refresh())
    assert peaks(workspace) == [("room", 100)]


def test_the_second_part_of_a_split_file_joins_the_first(workspace):
    for part in "12":
        put(workspace, f"inbox/x_{part}_devc.csv", f"s,C\nTime,T{part}\n0,1\n")
        workspace.refresh()
    assert workspace.query("SELECT simulation, series FROM simulation_series ORDER BY 2").rows() == [
        ("x", "T1"),
        ("x", "T2"),
    ]
    assert workspace.refresh().run_id is None


def test_a_damaged_file_leaves_the_last_good_version(workspace):
    room().write(workspace.path / "inbox")
    workspace.refresh()
    put(workspace, "inbox/room_devc.csv", "s,C\nTime,cable\n0,warm\n")
    assert "inbox/room_devc.csv: line 3, column cable" in said(workspace.refresh())
    assert peaks(workspace) == [("room", 60)]
    assert "refused at the last refresh" in staleness(workspace)


def test_a_run_that_has_only_just_started(workspace):
    replace(room(), time_s=np.empty(0), devices=[], heat_release_kw=np.empty(0)).write(workspace.path / "inbox")
    put(workspace, "inbox/room_devc.csv", "")
    report = workspace.refresh()
    assert report.ok
    assert "no time step yet" in said(report, "warning")


ODD_SLICES = {
    "cut": (lambda content: content[:-7], 4, "last whole frame"),
    "resumed": (lambda content: content + content[146 + 2 * 80 : -80], 4, "restart"),
    "garbled": (lambda content: b"?" * len(content), None, "damaged"),
    "diverged": (lambda content: content[:-8] + np.float32("nan").tobytes() + content[-4:], 5, "NaN"),
}


def test_odd_slice_files_load_with_a_warning(workspace):
    for name, (damage, _, _) in ODD_SLICES.items():
        room(chid=name).write(workspace.path / "inbox")
        path = workspace.path / "inbox" / f"{name}_1_1.sf"
        path.write_bytes(damage(path.read_bytes()))
    report = workspace.refresh()
    assert report.ok
    loaded = dict(workspace.query("SELECT simulation, frames FROM simulation_slices WHERE highest > 30").rows())
    for name, (_, frames, words) in ODD_SLICES.items():
        warnings = [one.text for one in report.messages if (one.level, one.file) == ("warning", f"inbox/{name}")]
        assert (words in " ".join(warnings), loaded.get(name)) == (True, frames), name
    assert "simulation.slice_not_finite" in stored_codes(workspace, "SELECT unnest(warnings) FROM simulations")


def test_a_study_waits_for_its_run_and_follows_it(workspace):
    study = 'kind = "fire_zone"\n[[scenario]]\nname = "a"\nsimulation = "room_b"\ntemperature_series = "cab*"\n'
    put(workspace, "studies/cables.toml", study)
    room(chid="room_a").write(workspace.path / "inbox")
    assert 'Did you mean "room_a"' in said(workspace.refresh(), "waiting")
    for steps, ended_early in ((5, True), (101, False)):
        room(steps, "room_b").write(workspace.path / "inbox")
        report = workspace.refresh()
        assert (report.computed, "ended early" in said(report, "warning")) == (("cables",), ended_early)
        assert workspace.query("SELECT max(predicted) FROM damage_probabilities").item() == 10 + 10 * steps


def test_a_file_that_was_taken_away_is_not_mixed_into_the_next_run(workspace):
    put(workspace, "inbox/x.fds", "&HEAD CHID='x' /")
    put(workspace, "inbox/x_devc.csv", "s,C\nTime,cable\n0,50\n")
    workspace.refresh()
    (workspace.path / "inbox" / "x_devc.csv").unlink()
    put(workspace, "inbox/x_hrr.csv", "s,kW\nTime,HRR\n0,9000\n")
    assert "x_devc.csv is no longer loaded" in said(workspace.refresh(), "warning")
    assert peaks(workspace) == []


@pytest.mark.long
def test_a_copy_of_one_file_neither_replaces_nor_blocks_its_run(workspace, tmp_path):
    room().write(tmp_path / "run")
    workspace.ingest(tmp_path / "run")
    assert workspace.ingest(shutil.copy(tmp_path / "run" / "room_hrr.csv", tmp_path)).loaded == ()
    assert peaks(workspace) == [("room", 60)]
    room(chid="hall").write(tmp_path / "hall")
    shutil.copy(tmp_path / "hall" / "hall_hrr.csv", workspace.path / "inbox")
    workspace.refresh()
    shutil.copytree(tmp_path / "hall", workspace.path / "inbox" / "whole")
    assert workspace.refresh().ok
    assert (peaks(workspace), workspace.refresh().run_id) == ([("hall", 60), ("room", 60)], None)


def test_slices_without_their_smv_file_are_named(workspace):
    room().write(workspace.path / "inbox")
    shutil.copy(workspace.path / "inbox" / "room_1_1.sf", workspace.path / "inbox" / "hall_1_1.sf")
    assert "hall_1_1.sf: slices cannot be placed" in said(workspace.refresh(), "warning")
