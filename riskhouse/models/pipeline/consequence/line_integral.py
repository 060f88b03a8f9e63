"""The chance of dying, integrated along a straight piece of pipe. All lengths are in half-lethal distances.

In those units one table serves every fire. It holds the logarithm, so that the far tail keeps its digits.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from riskhouse.models.core.arrays import Floats
from riskhouse.models.pipeline.consequence.jet_fire import FURTHEST_REACH, scaled_death_probability

_NODES = 750  # with a power of two, the rows would push each other out of the cache
_PER_UNIT = (_NODES - 2) / FURTHEST_REACH
_SHORT = 0.05  # the difference of two entries of the table would lose its digits
_GAUSS_POINTS = (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12))


def along_endless_pipe(aside: Floats) -> Floats:
    return np.where(aside < FURTHEST_REACH, 2 * _beyond(np.minimum(aside, FURTHEST_REACH), np.zeros_like(aside)), 0.0)


def along_piece(aside: Floats, start: Floats, end: Floats) -> Floats:
    """For someone `aside` from the piece's line, within reach. `start` < `end` count from the nearest point on it."""
    row, across = _cell(aside)
    row *= _NODES
    before, after = (_between_rows(row, across, np.abs(edge)) for edge in (start, end))
    integral = np.abs(before - after)
    abreast = np.flatnonzero((start < 0) & (end > 0))
    half = np.exp(_blend(_table(), row[abreast], _NODES, across[abreast]))
    integral[abreast] = 2 * half - before[abreast] - after[abreast]
    if len(short := np.flatnonzero(end - start < _SHORT)):
        length = end[short] - start[short]
        chances = (scaled_death_probability(np.hypot(aside[short], start[short] + at * length)) for at in _GAUSS_POINTS)
        integral[short] = length * sum(chances) / 2
    return np.asarray(integral)


def _beyond(aside: Floats, along: Floats) -> Floats:
    row, across = _cell(aside)
    return _between_rows(row * _NODES, across, along)


def _between_rows(row: Any, across: Floats, along: Floats) -> Floats:
    column, onward = _cell(np.minimum(along, FURTHEST_REACH))
    column += row
    near, far = _blend(_table(), column, 1, onward), _blend(_table()[_NODES:], column, 1, onward)
    return np.asarray(np.exp(near + across * (far - near)))


def _cell(distance: Floats) -> tuple[Any, Floats]:
    position = distance * _PER_UNIT
    whole = np.floor(position)
    return whole.astype(np.intp), position - whole


def _blend(table: Floats, index: Any, stride: int, share: Floats) -> Floats:
    first, blend = table.take(index, mode="clip"), table[stride:].take(index, mode="clip")  # clip skips a slow check
    return np.asarray(first + share * (blend - first))


@cache
def _table() -> Floats:
    """By distance aside and along: the log of the integral from there onward."""
    aside, steps = np.arange(_NODES)[:, None] / _PER_UNIT, np.arange(_NODES * 5 // 4)
    pieces = sum(scaled_death_probability(np.hypot(aside, (steps + at) / _PER_UNIT)) for at in _GAUSS_POINTS)
    beyond = np.cumsum(np.asarray(pieces)[:, ::-1], axis=1)[:, ::-1] / (2 * _PER_UNIT)
    return np.asarray(np.log(beyond[:, :_NODES]).astype(np.float32).ravel())
