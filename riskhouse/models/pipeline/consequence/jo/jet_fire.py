"""The chance of death around a jet fire (Jo et al., eq. 1)."""

import math

import numpy as np

from riskhouse.models.core.arrays import Array

PROBITS_PER_LOG_DISTANCE = 3.4 * 2.09


def death_probability(release_kg_per_s: float, distance_m: Array) -> Array:
    """Chance of dying after 30 s outdoors, at 285 K and 65% humidity (eq. 1)."""
    from scipy.special import ndtr  # slow to load, and every refresh imports this module for the explanation

    probit = 16.67 + 3.4 * (math.log(release_kg_per_s) - 2.09 * np.log(np.maximum(distance_m, 1e-9)))
    return np.asarray(ndtr(probit - 5))


def half_lethal_distance_m(release_kg_per_s: Array) -> Array:
    """The distance at which half die: eq. 1 solved for a probit of 5."""
    return (release_kg_per_s * math.exp((16.67 - 5) / 3.4)) ** (1 / 2.09)


def fatal_length_m(release_kg_per_s: Array) -> Array:
    """The integral of eq. 1 along an endless straight pipe, for someone right above it."""
    return 2 * half_lethal_distance_m(release_kg_per_s) * math.exp(0.5 / PROBITS_PER_LOG_DISTANCE**2)
