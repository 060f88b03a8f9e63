"""What a what-if can change in a study, and the changes to its file that a new value makes."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from riskhouse.presentation.widgets import choose
from riskhouse.warehouse.reading import Reader

Changes = dict[str, Any]


@dataclass(frozen=True)
class Lever:
    key: str
    """As `study_parameters` names it."""
    label: str
    today: float | None
    """None where no single number stands for it."""
    changes: Callable[[float], Changes]
    replaces: str = ""
    """The start of other keys that it overwrites."""
    remark: str = ""
    """What else follows from moving it."""


@dataclass(frozen=True)
class Parameters:
    """A study's rows of `study_parameters`."""

    reader: Reader
    name: str
    values: Mapping[str, str]
    defaults: frozenset[str]

    def number(self, key: str) -> float | None:
        with suppress(ValueError):  # a link
            return float(self.values.get(key, ""))
        return None

    def levers(self, labels: Mapping[str, str]) -> Iterator[Lever]:
        """For those of these keys that the study has."""
        return (plain_lever(key, label, self.number(key)) for key, label in labels.items() if key in self.values)

    def items(self, name: str) -> dict[str, str]:
        """The names in a list, by their paths."""
        pattern = re.compile(rf"({name}\[\d+\])\.name")
        return {found[1]: value for key, value in self.values.items() if (found := pattern.fullmatch(key))}

    def one_of(self, label: str, names: Mapping[str, str], key: str) -> str:
        """Where there would be too many levers, this draws a choice among them."""
        return choose(label, names, key, name=names.__getitem__) if len(names) > 1 else next(iter(names))


def parameters_of(reader: Reader, study: str) -> Parameters:
    rows = reader.frame("SELECT key, value, default_source FROM study_parameters WHERE study = ? ORDER BY rowid", study)
    defaults = frozenset(rows.drop_nulls("default_source")["key"])
    return Parameters(reader, study, dict(rows.select("key", "value").rows()), defaults)


def plain_lever(key: str, label: str, today: float | None, first: Changes | None = None) -> Lever:
    return Lever(key, label, today, lambda value: {**(first or {}), key: as_written(value)})


def as_written(value: float) -> float:
    """A count must be an integer, and 250 reads better than 250.0."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
