"""A footprint's chances as the risk calculation needs them: averaged over bearings, and as lookup tables."""

import math
from functools import lru_cache

import numpy as np

from riskhouse.models.core.arrays import Array, Floats
from riskhouse.models.pipeline.consequence.footprint import Footprint

MOST_TABLES = 128  # of each sort, in memory; one takes up to 3 MB
SQUARE_STEPS = 2**16
DISTANCE_STEPS = 1024
_FEWEST_ANGLES = 360


def mean_death_probability(footprint: Footprint, distance: Array) -> Array:
    """The chance of death at these distances from a fire whose every bearing is equally likely."""
    if footprint.bearings == 1:
        return footprint.death_probability(distance, 0.0)
    return np.asarray(np.exp(np.interp(distance, *_log_mean_by_distance(footprint), right=-np.inf)))


@lru_cache(MOST_TABLES)
def chance_by_square(footprint: Footprint) -> Array:
    """A round footprint by the squared distance, up to its reach and then 0. Looking it up is several times faster."""
    distance = footprint.reach * np.sqrt((np.arange(SQUARE_STEPS) + 0.5) / SQUARE_STEPS)
    return np.append(footprint.death_probability(distance, 0.0), 0)


@lru_cache(MOST_TABLES)
def chance_by_angle_and_distance(footprint: Footprint) -> Floats:
    """A footprint by angle, twice around, and by distance up to its reach and then 0.

    A whole number of rows lies between two bearings, so that to turn the fire is to start from another row.
    """
    angles = footprint.bearings * math.ceil(_FEWEST_ANGLES / footprint.bearings)
    distance = footprint.reach * (np.arange(DISTANCE_STEPS) + 0.5) / DISTANCE_STEPS
    return np.pad(np.tile(_around(footprint, distance, angles), (2, 1)), ((0, 0), (0, 1))).astype(np.float32)


@lru_cache(MOST_TABLES)
def _log_mean_by_distance(footprint: Footprint) -> tuple[Array, Array]:
    distance = np.linspace(0, footprint.furthest_reach, footprint.resolution)
    return distance, np.log(np.maximum(_around(footprint, distance, _FEWEST_ANGLES).mean(axis=0), 1e-300))


def _around(footprint: Footprint, distance: Array, angles: int) -> Array:
    """The chances by angle and distance, in the middle of so many equal sectors."""
    angle_rad = (np.arange(angles)[:, None] + 0.5) * (2 * np.pi / angles)
    return np.broadcast_to(footprint.death_probability(distance, angle_rad), (angles, len(distance)))
