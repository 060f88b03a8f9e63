"""What Jo et al. published for their own model, which is shown beside a study's results."""

import math

import numpy as np
import polars as pl

from riskhouse.models.pipeline.consequence.jo.jet_fire import fatal_length_m

_RELEASES_KG_PER_S = np.logspace(-1, 5, 25)
_EQUATION_6 = {
    1e-4: (53.28431, -467.413),
    5e-5: (20.32762, -55.8151),
    1e-5: (30.67457, -26.4722),
    5e-6: (32.67509, -19.1336),
    1e-6: (35.34244, -2.83841),
}


def fatal_length_curve() -> pl.DataFrame:
    """The fatal length by release rate (their figure 1)."""
    return pl.DataFrame({"release_kg_per_s": _RELEASES_KG_PER_S, "fatal_length_m": fatal_length_m(_RELEASES_KG_PER_S)})


def paper_fit_m(level_per_year: float, diameter_mm: float, pressure_bar: float) -> float | None:
    """Jo et al.'s fit H = a √(p d²) + b (eq. 6), where it has the level and gives a distance."""
    if level_per_year not in _EQUATION_6:
        return None
    a, b = _EQUATION_6[level_per_year]
    distance_m = a * math.sqrt(pressure_bar * (diameter_mm / 1000) ** 2) + b
    return distance_m if distance_m > 0 else None
