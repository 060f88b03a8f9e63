"""A refresh in a process of its own. Its memory goes back to the system, and its crash is only a failed run."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from riskhouse.results import Message, Progress, RefreshReport, RiskhouseError
from riskhouse.text import unexpected
from riskhouse.workspace.layout import Layout

FAILED = "refresh"
"""Stands for the file in the message of a refresh that failed as a whole."""

_SETTLE_S = 3.0  # nobody waits at a terminal, so a copy may pause for longer
_QUIET_S, _GRACE_S, _GLANCE_S = 5.0, 3.0, 0.1


def refresh_apart(layout: Layout, progress: Progress, stop: threading.Event, timeout_s: float) -> RefreshReport | None:
    """None if it was stopped. Its steps are told only once it has proved slow."""
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, layout.root],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)},
            start_new_session=True,  # so that it can be ended with its workers, and without us
        )
    except OSError as error:
        return _failure(f"it could not be started ({error.strerror}). Check the free memory.")
    try:
        lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=_pass_on, args=(process.stdout, lines), daemon=True).start()
        started, report = time.monotonic(), None
        while not stop.is_set():
            if time.monotonic() > started + timeout_s:
                advice = "Run `riskhouse refresh` to see where it hangs, or raise timeout_s under [schedule]."
                return report or _failure(f"it was ended after {timeout_s:g} s. {advice}")
            try:
                line = lines.get(timeout=_GLANCE_S)
            except Empty:
                if process.poll() is not None:
                    _kill_all(process)  # workers that outlive it hold the pipe open
                continue
            if not line.endswith(b"\n"):
                return report or _failure(_ending(process.wait()))
            if isinstance(said := json.loads(line), dict):
                report = _report_of(said)
            elif time.monotonic() > started + _QUIET_S or said.startswith("Waiting"):
                progress(said)
        return report
    finally:
        _end(process)


def _pass_on(pipe: IO[bytes], lines: SimpleQueue[bytes]) -> None:
    with pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")


def _end(process: subprocess.Popen[bytes]) -> None:
    """Asked first, so that it ends its workers and removes its draft. A refresh that is killed loses nothing either."""
    if process.poll() is None:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_S)
    _kill_all(process)
    process.wait()


def _kill_all(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def _ending(code: int) -> str:
    if code < 0:
        return f"it was ended by signal {-code}. If nobody ended it, check the free memory."
    return f"it ended with exit code {code}, and no report. Run `riskhouse refresh` to see why."


def _failure(reason: str) -> RefreshReport:
    return RefreshReport((Message("error", FAILED, reason),), (), (), None)


def _report_of(fields: dict[str, Any]) -> RefreshReport:
    messages = tuple(Message(**message) for message in fields["messages"])
    return RefreshReport(messages, tuple(fields["loaded"]), tuple(fields["computed"]), fields["run_id"])


def _refresh_here(layout: Layout) -> None:
    """The other side: a line of JSON for each step, and one for the report."""
    to_watcher = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # what a library prints must not be taken for a step
    stopped = False

    def on_signal(*_details: object) -> None:
        nonlocal stopped
        stopped = True
        raise SystemExit(1)

    def tell(what: object) -> None:
        # DuckDB turns the exit into an error of the query, which could be taken for a study's. Publishing is a step.
        if stopped:
            raise SystemExit(1)
        try:
            to_watcher.write(json.dumps(what) + "\n")
        except BrokenPipeError:  # the watcher was killed
            raise SystemExit(1) from None

    signal.signal(signal.SIGTERM, on_signal)
    if sys.platform != "win32":  # a service manager may signal the workers too
        os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))
    from riskhouse.refresh.load.explicit_files import ExplicitFiles
    from riskhouse.refresh.run import refresh
    from riskhouse.warehouse import WarehouseError

    try:
        layout.require_workspace()
        report = refresh(layout, ExplicitFiles(), tell, _SETTLE_S)
    except (RiskhouseError, WarehouseError, OSError) as error:
        report = _failure(str(error))
    except Exception as error:
        report = _failure(unexpected(error))
    tell(asdict(report))


if __name__ == "__main__":
    _refresh_here(Layout(Path(sys.argv[1])))
