"""The chance of death, averaged over bearings and integrated along a straight piece of pipe.

All lengths are multiples of the fire's scale, so one table serves all fires of a footprint. It holds the logarithm, so
that the far tail keeps its digits.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from riskhouse.models.core.arrays import Floats
from riskhouse.models.pipeline.consequence.footprint import Footprint
from riskhouse.models.pipeline.consequence.lookup import MOST_TABLES, mean_death_probability

_MOST_TRANSECTS = 10_000  # in memory; each takes a few kB
_SHORT = 0.05  # the difference of two entries of the table would lose its digits
_GAUSS_POINTS = (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12))
_LEAST = 1e-35  # stands for 0, which has no logarithm


def along_endless_pipe(footprint: Footprint, aside: Floats) -> Floats:
    """The integral along an endless pipe, for someone `aside` from it."""
    row, across = _cell(footprint, np.minimum(aside, footprint.furthest_reach))
    half = np.exp(_blend(_transect(footprint), row, 1, across))
    return np.where(aside < footprint.furthest_reach, 2 * half, 0.0)


def along_piece(footprint: Footprint, aside: Floats, start: Floats, end: Floats) -> Floats:
    """The integral from `start` to `end`, for someone within reach and `aside` from the piece's line.

    `start` < `end` count from the nearest point on that line.
    """
    row, across = _cell(footprint, aside)
    row *= footprint.resolution
    before, after = (_onward(footprint, row, across, np.abs(edge)) for edge in (start, end))
    integral = np.abs(before - after)
    abreast = np.flatnonzero((start < 0) & (end > 0))
    half = np.exp(_blend(_table(footprint), row[abreast], footprint.resolution, across[abreast]))
    integral[abreast] = 2 * half - before[abreast] - after[abreast]
    if len(short := np.flatnonzero(end - start < _SHORT)):
        length = end[short] - start[short]
        distances = (np.hypot(aside[short], start[short] + at * length) for at in _GAUSS_POINTS)
        integral[short] = length * sum(mean_death_probability(footprint, distance) for distance in distances) / 2
    return np.asarray(integral)


def _onward(footprint: Footprint, row: Any, across: Floats, along: Floats) -> Floats:
    """The integral from `along` onward, interpolated between a row of the table and the next."""
    table, (column, onward) = _table(footprint), _cell(footprint, np.minimum(along, footprint.furthest_reach))
    column += row
    near, far = _blend(table, column, 1, onward), _blend(table[footprint.resolution :], column, 1, onward)
    return np.asarray(np.exp(near + across * (far - near)))


def _cell(footprint: Footprint, distance: Floats) -> tuple[Any, Floats]:
    position = distance * _nodes_per_unit(footprint)
    whole = np.floor(position)
    return whole.astype(np.intp), position - whole


def _nodes_per_unit(footprint: Footprint) -> float:
    return (footprint.resolution - 2) / footprint.furthest_reach


def _blend(table: Floats, index: Any, stride: int, share: Floats) -> Floats:
    first, blend = table.take(index, mode="clip"), table[stride:].take(index, mode="clip")  # clip skips a slow check
    return np.asarray(first + share * (blend - first))


@lru_cache(_MOST_TRANSECTS)
def _transect(footprint: Footprint) -> Floats:
    """The first column of the table. It is kept apart, since safety distances go through all footprints many times."""
    return _table(footprint)[:: footprint.resolution].astype(np.float64)


@lru_cache(MOST_TABLES)
def _table(footprint: Footprint) -> Floats:
    """The log of the integral from a point onward, by its distance aside and along."""
    per_unit = _nodes_per_unit(footprint)
    aside, steps = np.arange(footprint.resolution)[:, None] / per_unit, np.arange(footprint.resolution * 5 // 4)
    pieces = sum(mean_death_probability(footprint, np.hypot(aside, (steps + at) / per_unit)) for at in _GAUSS_POINTS)
    beyond = np.cumsum(np.asarray(pieces)[:, ::-1], axis=1)[:, ::-1] / (2 * per_unit)
    return np.asarray(np.log(np.maximum(beyond[:, : footprint.resolution], _LEAST)).astype(np.float32).ravel())
