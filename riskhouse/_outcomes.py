"""What the public API returns and raises."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import polars as pl

Progress = Callable[[str], None]
Level = Literal["error", "warning", "waiting", "info"]


class RiskhouseError(Exception):
    """Nothing could be done. The message says why, and what to do."""


class RiskhouseWarning(UserWarning):
    """Something was refused, or a result is stale."""


@dataclass(frozen=True)
class Message:
    level: Level
    file: str
    text: str

    def __str__(self) -> str:
        return f"{self.file}: {self.text}"


@dataclass(frozen=True)
class RefreshReport:
    """What an ingest, a refresh or a validation did. A refused file or study does not stop the rest."""

    messages: tuple[Message, ...]
    loaded: tuple[str, ...]
    """Names of the files that were read."""
    computed: tuple[str, ...]
    """Names of the studies that were computed."""
    run_id: int | None
    """The run that was published; None if nothing changed."""

    @property
    def errors(self) -> tuple[Message, ...]:
        return tuple(message for message in self.messages if message.level == "error")

    @property
    def ok(self) -> bool:
        return not self.errors


def _no_rows() -> pl.DataFrame:
    import polars as pl

    return pl.DataFrame()


@dataclass(frozen=True)
class Status:
    published_at: datetime
    """When the warehouse last changed, in UTC."""
    sources: pl.DataFrame
    studies: pl.DataFrame
    verdicts: pl.DataFrame
    """The governing verdicts, worst first."""
    warnings: pl.DataFrame
    """What is stored beside each study's results."""
    concerns: tuple[Message, ...]
    """Why the results may not be up to date: studies not current, files not loaded, sources overdue."""
    sil_levels: pl.DataFrame = field(default_factory=_no_rows)
    """Each safety function's governing level, and what its field record says."""
    pool_limits: pl.DataFrame = field(default_factory=_no_rows)
    simulations: pl.DataFrame = field(default_factory=_no_rows)
    freshness: pl.DataFrame = field(default_factory=_no_rows)
    """One row per source: source, newest_on, expected_every, due_on, overdue and fetch_problem."""

    @property
    def ok(self) -> bool:
        """No verdict is intolerable, and everything is up to date."""
        return not self.concerns and "intolerable" not in self.verdicts["verdict"]


@dataclass(frozen=True)
class WhatIf:
    """A study's results with some of its keys changed."""

    tables: Mapping[str, pl.DataFrame]
    """The result tables of its kind by name, with the warehouse's columns but for `run_id`."""
    study_file: str
    """The text of the study file with the changes, its comments kept."""


@dataclass
class Journal:
    """Gathers a RefreshReport while the work goes on."""

    progress: Progress
    messages: list[Message] = field(default_factory=list)
    loaded: list[str] = field(default_factory=list)
    computed: list[str] = field(default_factory=list)
    _said_once: set[int] = field(default_factory=set)

    def say(self, level: Level, file: str, *texts: str) -> None:
        self.messages += [Message(level, file, text) for text in texts]

    def say_once(self, level: Level, file: str, *texts: str) -> None:
        """For what is said when a file is read, and not by the refreshes after that."""
        self._said_once.update(range(len(self.messages), len(self.messages) + len(texts)))
        self.say(level, file, *texts)

    def standing(self, since: int) -> list[Message]:
        """Of the messages from that position on, those that a refresh with nothing to do would give again."""
        computed = {f"studies/{name}" for name in self.computed}
        return [
            message
            for at, message in enumerate(self.messages[since:], since)
            if message.level != "info" and at not in self._said_once and message.file.rpartition(".")[0] not in computed
        ]

    def report(self, run_id: int | None) -> RefreshReport:
        return RefreshReport(tuple(self.messages), tuple(self.loaded), tuple(self.computed), run_id)


def unexpected(error: BaseException) -> str:
    """Words for a fault of ours, which must not stop the other files and studies."""
    detail = str(error).splitlines()[0][:200] if str(error) else ""
    return f"riskhouse could not handle it ({type(error).__name__}: {detail}). Check its values, and report this."
