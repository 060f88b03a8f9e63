"""Published rules of thumb, shown beside our distances for scale."""

import math

from riskhouse.models.pipeline.consequence.release import ATMOSPHERE_BAR, BAR_PER_PSI, MM_PER_INCH

_M_PER_FOOT = 0.3048
_EQUATION_6 = {
    1e-4: (53.28431, -467.413),
    5e-5: (20.32762, -55.8151),
    1e-5: (30.67457, -26.4722),
    5e-6: (32.67509, -19.1336),
    1e-6: (35.34244, -2.83841),
}


def paper_fit_m(level_per_year: float, diameter_mm: float, pressure_bar: float) -> float | None:
    """Jo et al.'s fit H = a √(p d²) + b (eq. 6), where it has the level and gives a distance."""
    if level_per_year not in _EQUATION_6:
        return None
    a, b = _EQUATION_6[level_per_year]
    distance_m = a * math.sqrt(pressure_bar * (diameter_mm / 1000) ** 2) + b
    return distance_m if distance_m > 0 else None


def potential_impact_radius_m(diameter_mm: float, pressure_bar: float) -> float:
    """49 CFR 192.903: 0.69 d √p feet, with d in inches and p in psig."""
    pressure_psig = (pressure_bar - ATMOSPHERE_BAR) / BAR_PER_PSI
    return 0.69 * diameter_mm / MM_PER_INCH * math.sqrt(pressure_psig) * _M_PER_FOOT
