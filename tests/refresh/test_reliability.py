"""Whatever befalls a refresh, the old warehouse or the new is there whole, and the next refresh succeeds."""

import multiprocessing
import random
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from riskhouse import RiskhouseError, Workspace
from riskhouse.warehouse.run_records import RunRecords
from tests.samples import MILEAGE_CSV, RATE_STUDY, incidents_csv, put, reports
from tests.snapshots import TIMES, snapshot

WHOLE = """
    SELECT (SELECT count(*) FROM incidents), (SELECT events FROM accident_rates WHERE dimension = 'all'),
        (SELECT rows_loaded FROM files WHERE state = 'current' AND table_name = 'incidents')
"""
pytestmark = pytest.mark.long
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a fork server and resource limits")


def export(count):
    return incidents_csv(reports(count, DATAFILE_AS_OF=f"2013-06-{count - 19:02}"))


def state(folder):
    return snapshot(folder, without=TIMES)


@pytest.fixture(scope="module")
def due(tmp_path_factory):
    """A workspace with news in its inbox, what it holds, and what it will hold after a refresh."""
    workspace = Workspace.init(tmp_path_factory.mktemp("due"))
    put(workspace, "inbox/incidents.csv", export(20))
    put(workspace, "inbox/miles.csv", MILEAGE_CSV)
    put(workspace, "studies/failures.toml", RATE_STUDY)
    assert workspace.refresh().ok
    put(workspace, "inbox/incidents.csv", export(24))
    put(workspace, "studies/by-cause.toml", RATE_STUDY.replace("RELEASE_TYPE", "cause"))
    done = Workspace(shutil.copytree(workspace.path, tmp_path_factory.mktemp("done") / "copy"))
    assert done.refresh().computed == ("by-cause", "failures")
    return workspace.path, state(workspace.path), state(done.path)


@pytest.fixture(scope="module")
def processes():
    """Forked from a server that has done the imports, so that a kill falls in the work itself."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        [__name__, "riskhouse.refresh.run", "riskhouse.refresh.studies.runner", "scipy.special"]
    )
    return context


def refresh_in(folder, started, most_bytes=None):
    if most_bytes:
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    started.set()
    try:
        sys.exit(0 if Workspace(folder).refresh().ok else 2)
    except RiskhouseError as error:
        sys.exit(3 if "free space" in str(error) else 4)


def start(processes, *arguments, most_bytes=None):
    started = processes.Event()
    process = processes.Process(target=refresh_in, args=(*arguments, started, most_bytes))
    process.start()
    assert started.wait(120)
    return process


def check_recovery(folder, old, new):
    found = state(folder)
    assert found in (old, new)
    assert Workspace(folder).refresh().ok
    assert state(folder) == new
    assert RunRecords(folder / "archive").run_ids == [1, 2, 3]
    assert list(folder.glob(".next-*")) == []
    return found


@posix_only
def test_a_refresh_killed_at_50_random_points(due, processes, tmp_path):
    folder, old, new = due
    process, began = start(processes, shutil.copytree(folder, tmp_path / "timed")), time.monotonic()
    process.join()
    whole_s, chance, kills, within_a_draft = time.monotonic() - began, random.Random(8), 0, 0
    while kills < 50:
        copy = shutil.copytree(folder, tmp_path / "killed")
        process = start(processes, copy)
        process.join(chance.uniform(0, whole_s))
        process.kill()
        process.join()
        assert process.exitcode in (0, -9)
        kills += process.exitcode == -9
        within_a_draft += any(copy.glob(".next-*"))
        check_recovery(copy, old, new)
        shutil.rmtree(copy)
    assert within_a_draft > 0


@posix_only
@pytest.mark.parametrize("share", [0.0001, 0.01, 0.5, 1.0])
def test_a_full_disk(due, processes, tmp_path, share):
    """The system refuses to let any file grow: in the archive, in the copy, or within DuckDB."""
    folder, old, new = due
    copy = shutil.copytree(folder, tmp_path / "copy")
    process = start(processes, copy, most_bytes=int((copy / "warehouse.duckdb").stat().st_size * share))
    process.join()
    assert (process.exitcode, list(copy.glob(".next-*")), list(copy.rglob(".partial"))) == (3, [], [])
    assert check_recovery(copy, old, new) == old


def test_two_refreshes_at_once_take_turns(due, tmp_path):
    folder, _, new = due
    copy = shutil.copytree(folder, tmp_path / "copy")
    command = [sys.executable, "-m", "riskhouse", "-w", copy, "refresh"]
    with ThreadPoolExecutor() as pool:
        done = list(pool.map(lambda _: subprocess.run(command, capture_output=True, text=True), range(2)))
    assert sorted(run.stdout.splitlines()[-1] for run in done) == ["Nothing changed.", "Published run 3."]
    assert state(copy) == new


def test_readers_querying_throughout_see_whole_versions(due, tmp_path):
    workspace = Workspace(shutil.copytree(due[0], tmp_path / "copy"))
    (workspace.path / "studies/by-cause.toml").unlink()
    finished = threading.Event()

    def plain_client():
        with duckdb.connect() as connection:
            connection.sql(f"ATTACH '{workspace.path / 'warehouse.duckdb'}' AS w (TYPE duckdb, READ_ONLY); USE w")
            return connection.sql(WHOLE).fetchall()[0]

    def keep_reading(read):
        seen = []
        while not finished.is_set():
            seen.append(read())
        return [*seen, read()]

    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(keep_reading, read) for read in (plain_client, lambda: workspace.query(WHOLE).row(0))]
        try:
            for count in (24, 25, 26):
                put(workspace, "inbox/incidents.csv", export(count))
                subprocess.run([sys.executable, "-m", "riskhouse", "-w", workspace.path, "refresh"], check=True)
        finally:
            finished.set()
    for seen in (reader.result() for reader in readers):
        assert all(len(set(counts)) == 1 for counts in seen)
        assert (seen == sorted(seen), seen[0][0], seen[-1][0]) == (True, 20, 26)
