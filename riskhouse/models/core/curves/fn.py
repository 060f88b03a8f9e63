"""F(n): the yearly frequency of accidents with n or more deaths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from riskhouse.models.core.arrays import Array

FATALITY_DECIMALS = 9  # ten tenths are one death
MOST_STORED_STEPS = 1000


@dataclass(frozen=True)
class Curve:
    """An F/N curve: every step, in rising n. Between two steps F is that of the later one."""

    n: Array
    frequency_per_year: Array

    @cached_property
    def expected_fatalities_per_year(self) -> float:
        """The potential loss of life (PLL): the area under the curve."""
        return float(np.diff(self.n, prepend=0) @ self.frequency_per_year)

    def at(self, n: Array) -> Array:
        return np.append(self.frequency_per_year, 0.0)[np.searchsorted(self.n, n)]


def fn_curve(fatalities: Array, frequency_per_year: Array) -> Curve:
    """The F/N curve of accidents, each with its fatalities and frequency."""
    fatalities = np.round(fatalities, FATALITY_DECIMALS)
    order = np.argsort(fatalities)
    order = order[((fatalities > 0) & (frequency_per_year > 0))[order]]
    fatalities, n_or_more = fatalities[order], np.cumsum(frequency_per_year[order[::-1]])[::-1]
    steps = np.diff(fatalities, prepend=0) > 0
    return Curve(fatalities[steps], n_or_more[steps])


def curve_rows(subject: str, curve: Curve) -> pl.DataFrame:
    """Rows of FN_CURVES: every step or, of a long curve, whole n to 100, 50 points a decade, and its end."""
    n = curve.n
    if len(n) > MOST_STORED_STEPS:
        grid = np.concatenate([np.arange(1.0, 101.0), np.round(10 ** (np.arange(101, 501) / 50), FATALITY_DECIMALS)])
        n = np.append(grid[grid < n[-1]], n[-1])
    return pl.DataFrame({"n": n, "frequency_per_year": curve.at(n)}).with_columns(subject=pl.lit(subject))
