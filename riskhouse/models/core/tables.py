"""The declaration of a result table, and the tables that every study has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from riskhouse.models import StudyRefusedError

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
