"""Files that are still being written."""

import subprocess
import sys
import threading

import pytest

from riskhouse.refresh.load.unfinished_copies import UnfinishedCopies
from tests.samples import PIPELINE_STUDY, incidents_csv, put, reports, said
from tests.samples.simulation_runs import peaks, room
from tests.sharing import built_once, copy_of

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who writes a file")


def half_written(path, content):
    file = path.open("wb", buffering=0)
    file.write(content[: len(content) * 19 // 20])
    return file, lambda: file.write(content[len(content) * 19 // 20 :])


def manifest(workspace):
    return (workspace.path / "archive/manifest.jsonl").read_text()


@linux_only
def test_a_stalled_export_withdraws_nothing_and_is_not_archived(assessed):
    before, path = manifest(assessed), assessed.path / "inbox/new.csv"
    file, finish = half_written(path, incidents_csv(reports(DATAFILE_AS_OF="2014-01-01 09:00:00")).encode())
    with file:
        report = assessed.refresh()
        assert (report.ok, report.run_id, manifest(assessed)) == (True, None, before)
        assert "inbox/new.csv: it is still being written" in said(report, "waiting")
        finish()
    assert assessed.refresh().loaded == ("new.csv",)
    file, _ = half_written(assessed.path / "named.csv", incidents_csv().encode())
    with file:
        assert "Ingest it again" in said(assessed.ingest(file.name))


@pytest.fixture
def routed(tmp_path, tmp_path_factory, assessed_original):
    """`assessed`, with the pipeline's route in a file in the inbox."""

    def build(folder):
        workspace = copy_of(assessed_original, folder)
        put(workspace, "inbox/route.geojson", '{"type": "LineString", "coordinates": [[127.0, 37.0], [127.01, 37.0]]}')
        route = 'route = { file = "inbox/route.geojson" }'
        study = PIPELINE_STUDY.replace("route = { length_km = 2 }", route).replace("receptor =", "# ")
        put(workspace, "studies/line.toml", study)
        assert said(workspace.refresh()) == ""

    return copy_of(built_once(tmp_path_factory, "routed-in-inbox", build), tmp_path / "routed")


@pytest.mark.long
@linux_only
@pytest.mark.parametrize("name", ["studies/line.toml", "inbox/route.geojson", "riskhouse.toml"])
def test_a_study_its_route_or_the_settings_wait_and_are_not_refused(routed, name):
    before, path = manifest(routed), routed.path / name
    file, finish = half_written(path, path.read_bytes())
    with file:
        report = routed.refresh()
        assert (said(report), report.computed, manifest(routed)) == ("", (), before)
        assert "is still being written" in said(report, "waiting")
        finish()
    assert routed.refresh().computed == ()
    assert routed.query("SELECT state FROM studies WHERE study = 'line'").item() == "current"


@linux_only
def test_a_simulation_is_left_whole(workspace):
    room().write(folder := workspace.path / "inbox/run")
    file, finish = half_written(folder / "room_devc.csv", (folder / "room_devc.csv").read_bytes())
    with file:
        report = workspace.refresh()
        assert [message.level for message in report.messages] == ["waiting"]
        assert peaks(workspace) == []
        finish()
    workspace.refresh()
    assert peaks(workspace) == [("room", 60)]


@linux_only
def test_a_simulation_that_fds_is_writing_is_loaded_as_far_as_it_goes(workspace, tmp_path):
    room().write(folder := workspace.path / "inbox/run")
    (solver := tmp_path / "fds_openmp").symlink_to(sys.executable)
    with (folder / "room_devc.csv").open("ab") as output:
        running = subprocess.Popen([solver, "-c", "input()"], stdin=subprocess.PIPE, stdout=output)
    workspace.refresh()
    running.communicate(b"\n")
    assert peaks(workspace) == [("room", 60)]


def test_a_file_that_grows_unseen_is_told_from_one_just_copied(tmp_path):
    growing, whole, placeholder, done = tmp_path / "a", tmp_path / "b", tmp_path / "c", threading.Event()
    for path in (growing, placeholder, tmp_path / "c.part"):
        path.touch()
    whole.write_text("all")

    def append():
        while not done.wait(0.02):
            with growing.open("a") as file:
                file.write("row\n")

    threading.Thread(target=append).start()
    try:
        assert UnfinishedCopies(1).among([growing, whole, placeholder]) == [growing, placeholder]
    finally:
        done.set()
