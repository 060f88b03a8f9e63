"""A benchmark's input and output."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness.timing import Cost, median

TENFOLD_AT_MOST = 11
"""Where ten times the size should take about ten times the time."""
_ROUNDS = 3


class NotMeasured(Exception):
    """Something that the benchmark needs is missing. The message says what, and how to give it."""


@dataclass(frozen=True)
class Setup:
    scratch: Path
    data: Path | None
    quick: bool
    """Small sizes and one round, to see that the benchmark runs."""
    hyram: Path | None = None
    """The Python of an environment with HyRAM+."""

    def folder(self) -> Path:
        """New and empty. It is deleted after the benchmark."""
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def workspace(self, **studies: str) -> Path:
        """A new one with these study files, not yet refreshed."""
        folder = self.folder()
        (folder / "studies").mkdir()
        # Else a refresh waits for files that were only just written.
        (folder / "riskhouse.toml").write_text("[schedule]\nsettle_s = 0\n", "utf-8")
        for name, text in studies.items():
            (folder / "studies" / f"{name}.toml").write_text(text, "utf-8")
        return folder

    def file(self, name: str) -> Path:
        """A publisher's file."""
        if self.data is None or not (self.data / name).exists():
            raise NotMeasured(f"It needs `--data FOLDER`, with `{name}` in that folder.")
        return self.data / name

    def in_turns(self, *jobs: Callable[[], Cost]) -> list[Cost]:
        """Each job's median. They take turns, so that a slow minute of the machine's falls on all of them."""
        rounds = [[job() for job in jobs] for _ in range(1 if self.quick else _ROUNDS)]
        return [median(costs) for costs in zip(*rounds, strict=True)]


@dataclass(frozen=True)
class Figure:
    """One row of the performance page."""

    name: str
    value: float
    unit: str
    """× for a ratio; else s, GB, % and so on."""
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""
    """What the value was made from, as "6.1 s against 1.9 s"."""

    @classmethod
    def ratio(cls, name: str, cost: Cost, baseline: Cost, at_most: float | None = None) -> "Figure":
        detail = f"{cost.seconds:.2f} s against {baseline.seconds:.2f} s"
        return cls(name, cost.seconds / baseline.seconds, "×", at_most, detail=detail)

    @property
    def met(self) -> bool | None:
        """None where there is no target."""
        if self.at_most is not None:
            return self.value <= self.at_most
        return None if self.at_least is None else self.value >= self.at_least
