"""From a hazard to its risk factor, its tolerable hazard rate (THR) and its safety integrity level."""

import math
from collections.abc import Iterable

HOURS_PER_YEAR = 8760
ROUNDING = 1e-9  # a value on a boundary stays on it, whatever the floating-point rounding

BASES = {"per_hour": HOURS_PER_YEAR, "per_year": 1}
"""Basis -> what the tolerable risk a year is divided by."""

_SIL_UNDER_PER_HOUR = (1e-5, 1e-6, 1e-7, 1e-8)
_LOWEST_THR_PER_HOUR = 1e-9


def quantitative_factor(
    uses_per_year: float, duration_h: float, exposure_h: float, accidents: Iterable[tuple[float, float]]
) -> float:
    """N (D + E) Σ C F, from each accident's probability C and chance of dying F (Song and Lee, section 2.2)."""
    return uses_per_year * (duration_h + exposure_h) * math.fsum(chance * fatal for chance, fatal in accidents)


def semi_quantitative_factor(uses_per_year: float, exposure: float, barriers: float, fatal: Iterable[float]) -> float:
    """N EX P F, with the worst accident's F (Song and Lee, sections 2.3 and 3.5)."""
    return uses_per_year * exposure * barriers * max(fatal)


def thr_per_hour(tolerable_risk_per_year: float, risk_factor: float, basis: str) -> float:
    return tolerable_risk_per_year / BASES[basis] / risk_factor


def level(thr: float) -> tuple[int, bool]:
    """The SIL, and whether the THR is beyond SIL 4 (Song and Lee, table 1). A boundary belongs to the band above."""
    lifted = thr * (1 + ROUNDING)
    return sum(lifted < limit for limit in _SIL_UNDER_PER_HOUR), lifted < _LOWEST_THR_PER_HOUR
