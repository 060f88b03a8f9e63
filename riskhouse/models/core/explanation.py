"""How a kind of study shows its working: each kind's `explanation.steps` sets its stored numbers into its equations."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from riskhouse.models.core.tables import StoredRows


@dataclass(frozen=True)
class Stored:
    """What a study's run left in the warehouse. Nothing is computed again, so the past explains itself."""

    rows: StoredRows
    parameters: Mapping[str, str]


@dataclass(frozen=True)
class Step:
    """One equation of the working, with the rows that go into it. A step without rows is left out."""

    title: str
    equation: str
    source: str
    rows: pl.DataFrame
    """The largest contribution first."""
    working: str
    """One row's numbers in the equation, with {column} for each."""
