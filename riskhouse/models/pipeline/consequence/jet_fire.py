"""Whom a jet fire kills (Jo et al., eq. 1)."""

import math
from typing import NamedTuple

import numpy as np

from riskhouse.models.core.arrays import Array, Index

_PROBITS_PER_LOG_DISTANCE = 3.4 * 2.09

# In half-lethal distances: where the chance of dying is under 1e-9, and under 1e-15.
REACH = math.exp(6 / _PROBITS_PER_LOG_DISTANCE)
FURTHEST_REACH = math.exp(8 / _PROBITS_PER_LOG_DISTANCE)


class Fires(NamedTuple):
    """The ignited releases, by segment and hole; or by segment and part, for a unit of each part's weight."""

    half_lethal_m: Array
    frequency_per_m_year: Array

    def of(self, segments: Index | int) -> "Fires":
        return Fires(*(column.take(segments, axis=0) for column in self))

    @property
    def reach_m(self) -> float:
        return REACH * float(self.half_lethal_m.max())


def death_probability(release_kg_per_s: float, distance_m: Array) -> Array:
    """Chance of dying after 30 s outdoors, at 285 K and 65% humidity (eq. 1)."""
    from scipy.special import ndtr  # slow to load, and every refresh imports this module for the study's keys

    probit = 16.67 + 3.4 * (math.log(release_kg_per_s) - 2.09 * np.log(np.maximum(distance_m, 1e-9)))
    return np.asarray(ndtr(probit - 5))


def half_lethal_distance_m(release_kg_per_s: Array) -> Array:
    """Eq. 1 solved for a probit of 5."""
    return (release_kg_per_s * math.exp((16.67 - 5) / 3.4)) ** (1 / 2.09)


def scaled_death_probability(distance: Array) -> Array:
    """Eq. 1 is the same for every fire, once distances are counted in half-lethal distances."""
    return death_probability(1.0, distance * half_lethal_distance_m(np.ones(1)))


def fatal_length_m(release_kg_per_s: Array) -> Array:
    """The integral of eq. 1 along an endless straight pipe, for someone right above it."""
    return 2 * half_lethal_distance_m(release_kg_per_s) * math.exp(0.5 / _PROBITS_PER_LOG_DISTANCE**2)
