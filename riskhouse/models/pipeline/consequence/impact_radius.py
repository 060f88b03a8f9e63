"""The US potential impact radius (PIR), which is shown beside our distances for scale."""

import math

from riskhouse.models.pipeline.units import ATMOSPHERE_BAR, BAR_PER_PSI, M_PER_FOOT, MM_PER_INCH


def potential_impact_radius_m(diameter_mm: float, pressure_bar: float) -> float:
    """The radius of 49 CFR 192.903: 0.69 d √p feet, with d in inches and p in psig."""
    pressure_psig = (pressure_bar - ATMOSPHERE_BAR) / BAR_PER_PSI
    return 0.69 * diameter_mm / MM_PER_INCH * math.sqrt(pressure_psig) * M_PER_FOOT
