"""How much gas leaves a hole (Jo et al., eqs. 2 to 4)."""

import math

import numpy as np

from riskhouse.models.core.arrays import Array
from riskhouse.models.pipeline.units import ATMOSPHERE_BAR

HEAT_CAPACITY_RATIO = 1.42
DENSITY_AT_ATMOSPHERE_KG_PER_M3 = 0.68
FANNING_FACTOR = 0.0026
LOWEST_DECAY = 0.3


def peak_release_kg_per_s(hole_diameter_m: Array, pressure_bar: Array) -> Array:
    """Choked flow at absolute pressure (eq. 3, with the γ that the paper omits under the root)."""
    gamma = HEAT_CAPACITY_RATIO
    density = DENSITY_AT_ATMOSPHERE_KG_PER_M3 * pressure_bar / ATMOSPHERE_BAR
    choking = math.pow(2 / (gamma + 1), (gamma + 1) / (gamma - 1))
    return math.pi * hole_diameter_m**2 / 4 * np.sqrt(gamma * density * pressure_bar * 1e5 * choking)


def decay_factor(hole_diameter_m: Array, pipe_diameter_m: Array, supply_distance_m: float) -> Array:
    """The share of the peak that the pipe can sustain against friction (eq. 4)."""
    gamma = HEAT_CAPACITY_RATIO
    alpha = (hole_diameter_m / pipe_diameter_m) ** 2
    friction = 4 * alpha**2 * FANNING_FACTOR * supply_distance_m / pipe_diameter_m
    return np.maximum(LOWEST_DECAY, 1 / np.sqrt(1 + friction * math.pow(2 / (gamma + 1), 2 / (gamma - 1))))


def release_kg_per_s(
    hole_diameter_m: Array, pipe_diameter_m: Array, pressure_bar: Array, supply_distance_m: float
) -> Array:
    """The sustained release (eq. 2)."""
    peak = peak_release_kg_per_s(hole_diameter_m, pressure_bar)
    return peak * decay_factor(hole_diameter_m, pipe_diameter_m, supply_distance_m)
