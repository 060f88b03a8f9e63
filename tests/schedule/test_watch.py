import os
import signal
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta

import pytest

from riskhouse import RefreshReport, RiskhouseError
from riskhouse.schedule import watch
from riskhouse.warehouse.publishing import sole_writer
from tests.refresh.download.answers import answer
from tests.samples import incidents_csv, put, said

START = datetime(2026, 5, 4, 5, 59, tzinfo=UTC)
HOURLY = '[schedule]\ncron = "0 * * * *"\ntimezone = "UTC"\n'


class Timeline(threading.Event):
    """Stands in for the clock, the waits and the refresh. `events` are by seconds of waiting, `lengths_s` by run."""

    def __init__(self, monkeypatch, lengths_s, events=()):
        super().__init__()
        self.now, self.waits, self.starts = START, 0, []
        self.lengths_s, self.events = list(lengths_s), dict(events)
        monkeypatch.setattr(watch, "_now", lambda: self.now)
        monkeypatch.setattr(watch, "refresh_in_subprocess", self.refresh)
        monkeypatch.setattr("riskhouse.workspace.fingerprints.Fingerprint.age_s", 100)

    def jump(self, seconds):
        self.now += timedelta(seconds=seconds)

    def wait(self, timeout):
        self.jump(timeout)
        self.waits += 1
        self.events.get(self.waits, lambda: None)()
        return self.is_set()

    def refresh(self, *_):
        self.starts.append(f"{self.now:%H:%M}")
        self.jump(self.lengths_s.pop(0))
        if not self.lengths_s:
            self.set()
        return RefreshReport((), (), (), None)


def test_a_long_run_skips_a_time_and_a_sleep_makes_up_once(workspace, monkeypatch):
    put(workspace, "riskhouse.toml", HOURLY)
    line = Timeline(monkeypatch, [10, 4000, 10, 10], {100: lambda: line.jump(5 * 3600)})
    workspace.watch(stop=line)
    assert line.starts == ["05:59", "06:00", "12:07", "13:00"]


def test_an_edit_is_followed_and_a_broken_one_is_not(workspace, monkeypatch):
    put(workspace, "riskhouse.toml", HOURLY)
    edits = {
        5: lambda: put(workspace, "riskhouse.toml", "[schedule"),
        100: lambda: put(workspace, "riskhouse.toml", HOURLY.replace("0 *", "10 15").replace("UTC", "Asia/Seoul")),
    }
    line, steps = Timeline(monkeypatch, [1, 1, 1], edits), []
    type(workspace)(workspace.path, progress=steps.append).watch(stop=line)
    assert line.starts == ["05:59", "06:00", "06:10"]
    assert sum("not valid TOML" in step for step in steps) == 1


def test_without_a_schedule_it_says_what_to_add(workspace):
    with pytest.raises(RiskhouseError, match=r"Add a section \[schedule\]"):
        workspace.watch()


@pytest.mark.long
def test_it_outlives_a_run_that_fails(workspace):
    put(workspace, "riskhouse.toml", '[schedule]\ncron = "* * * * * *"\nsettle_s = 0')
    put(workspace, "inbox/incidents.csv", incidents_csv())
    manifest, stop, reports = put(workspace, "archive/manifest.jsonl", "damaged"), threading.Event(), []

    def on_report(report):
        reports.append(report)
        stop.set() if len(reports) == 2 else manifest.unlink()

    workspace.watch(on_report=on_report, stop=stop)
    assert "is damaged" in said(reports[0])
    assert (reports[1].ok, reports[1].loaded) == (True, ("incidents.csv",))
    assert "load.rows_read" in [message.code for message in reports[1].messages]


def test_a_refresh_that_hangs_is_ended(workspace):
    put(workspace, "riskhouse.toml", f"{HOURLY}timeout_s = 0.2")
    stop, reports = threading.Event(), []
    with sole_writer(workspace.path, lambda: None):
        workspace.watch(on_report=lambda report: (reports.append(report), stop.set()), stop=stop)
    assert "it was ended after 0.2 s" in said(reports[0])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.long
def test_it_outlives_a_killed_run_and_stops_in_the_middle_of_the_next(workspace, server, number):
    asked, done = threading.Semaphore(0), threading.Event()
    server.answers[:] = [lambda request: (asked.release(), done.wait(60), answer(status=404)(request))]
    source = f'[[source]]\nname = "phmsa_gas_transmission"\nurl = "{server.url}"'
    put(workspace, "riskhouse.toml", f'schedule = "* * * * * *"\n{source}')
    command = [sys.executable, "-m", "riskhouse", "-w", workspace.path, "refresh", "--watch"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as watcher:

        def running_refresh():
            assert asked.acquire(timeout=60)
            return int((workspace.path / f"/proc/{watcher.pid}/task/{watcher.pid}/children").read_text())

        try:
            os.kill(running_refresh(), signal.SIGKILL)
            second = running_refresh()
            watcher.send_signal(number)
            log = watcher.communicate(timeout=60)[1]
        finally:
            done.set()
            watcher.kill()
    assert watcher.returncode == 0
    assert "error: refresh: it was ended by signal 9" in log
    assert log.endswith(" Stopped\n")
    with pytest.raises(ProcessLookupError):
        os.killpg(second, 0)
