"""What a kind of study is: its keys, its tables and its model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from riskhouse.models import StudyRefusedError
from riskhouse.models.figures import Appraisal, Sampler
from riskhouse.models.inputs import Inputs
from riskhouse.models.schema import Parameter, Study

_DTYPES = {str: pl.String, float: pl.Float64, int: pl.Int64, bool: pl.Boolean}


@dataclass(frozen=True, eq=False)
class ResultTable:
    """A table that a model returns. The refresh adds the study's name."""

    name: str
    grain: str
    columns: Mapping[str, tuple[type, str]]
    """Column name -> (str, float, int or bool; comment with the unit)."""

    def frame(self, rows: pl.DataFrame | Sequence[Mapping[str, Any]]) -> pl.DataFrame:
        """Exactly the declared columns. A number that is not finite is never published."""
        schema = pl.Schema({name: _DTYPES[python_type] for name, (python_type, _) in self.columns.items()})
        frame = (
            rows.select(schema.names()).cast(schema) if isinstance(rows, pl.DataFrame) else pl.DataFrame(rows, schema)
        )
        for name, dtype in schema.items():
            if dtype == pl.Float64 and not frame[name].is_finite().all():
                raise StudyRefusedError(f"{name} does not come out as a finite number. Check the values and units.")
        return frame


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


STUDY_PARAMETERS = ResultTable(
    "study_parameters",
    "One row per study and parameter used, defaults included.",
    {
        "key": (str, "The study key, or the name of an assumption of the method."),
        "value": (str, "The value, as text, in the unit that the key names."),
        "default_source": (str, "Where the default comes from; NULL where the study gave the value."),
    },
)

STUDY_WARNINGS = ResultTable(
    "study_warnings",
    "One row per study and warning, those of the studies it links to included.",
    {"warning": (str, "What to know before relying on the results.")},
)
