"""The time and memory of a call or of a whole process. Needs Linux."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts from its parent's, so a process that holds nothing starts it.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)])
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)
"""
_SAMPLE_EVERY_S = 0.25
_KB_PER_GB = 2**20


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    """Of all cores together, the workers' included."""
    peak_gb: float | None = None
    """Known only of a whole process."""


def timed(job: Callable[[], object]) -> Cost:
    started, busy = time.perf_counter(), _processor_seconds()
    job()
    return Cost(time.perf_counter() - started, _processor_seconds() - busy)


def python(*arguments: str | Path) -> Cost:
    """A new Python process from start to exit, with its workers."""
    command = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *arguments]
    with (
        tempfile.TemporaryFile("w+") as said,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=said) as launcher,
    ):
        with_workers_kb = 0
        while launcher.returncode is None:
            with_workers_kb = max(with_workers_kb, _with_workers_kb(launcher.pid))
            with suppress(subprocess.TimeoutExpired):
                launcher.wait(_SAMPLE_EVERY_S)
        if launcher.returncode:
            said.seek(0)
            raise RuntimeError(f"python {' '.join(map(str, arguments))} failed:\n{said.read()}")
        seconds, processor_seconds, alone_kb = map(float, launcher.communicate()[0].split())
    return Cost(seconds, processor_seconds, max(alone_kb, with_workers_kb) / _KB_PER_GB)


def riskhouse(workspace: Path, *arguments: str | Path) -> Cost:
    return python("-m", "riskhouse", "-w", workspace, *arguments)


def median(costs: Sequence[Cost]) -> Cost:
    """Of the times. The memory is the highest."""
    return Cost(
        statistics.median(cost.seconds for cost in costs),
        statistics.median(cost.processor_seconds for cost in costs),
        max((cost.peak_gb for cost in costs if cost.peak_gb is not None), default=None),
    )


def _processor_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _with_workers_kb(launcher: int) -> int:
    """Shared pages count once. Reading this slows a process, so one without workers is left to the kernel's figure."""
    family = _descendants(launcher)
    return sum(map(_proportional_kb, family)) if len(family) > 1 else 0


def _descendants(pid: int) -> list[int]:
    with suppress(OSError):
        children = map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())
        return [one for child in children for one in (child, *_descendants(child))]
    return []


def _proportional_kb(pid: int) -> int:
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        return sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return 0
