"""What a kind of study is: its keys, its tables and its model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from riskhouse.models.core.appraisal import Appraisal, Sampler
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Parameter, Study
from riskhouse.models.core.tables import ResultTable


@dataclass(frozen=True)
class Result:
    tables: Mapping[ResultTable, pl.DataFrame | Sequence[Mapping[str, Any]]]
    warnings: Sequence[str] = ()
    assumptions: Sequence[Parameter] = ()
    """What the method assumed beyond the study's keys."""
    sampler: Sampler | None = None
    """Its figures for other values of the keys that its appraisal calls quick."""
    again: Callable[[Any, Inputs], "Result"] | None = None
    """Computes a changed study for less than its kind's `compute`, with just the tables that its appraisal reads."""

    def frames(self) -> dict[str, pl.DataFrame]:
        return {table.name: table.frame(rows) for table, rows in self.tables.items()}


@dataclass(frozen=True)
class Kind:
    name: str
    version: int
    """Raise it when the same inputs would give other results, through shared code or criteria too."""
    schema: type[Study]
    tables: Sequence[ResultTable]
    compute: Callable[[Any, Inputs], Result]
    appraisal: Appraisal | None = None
    """With one, its schema derives from `RiskStudy`, and its results have a sampler."""
