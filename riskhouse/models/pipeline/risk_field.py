"""The individual risk around one stretch, from every pipe near it, on a grid that follows the stretch.

Rows run beside the pipe, the middle one on it, so that no contour is too narrow to be found. Rows and columns are added
where a contour curves, so that a long straight costs almost nothing.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from riskhouse.models.pipeline.individual import LEVELS_PER_YEAR, Edges, risk_from_edges
from riskhouse.models.pipeline.jet_fire import REACH, Array, Fires, Index
from riskhouse.models.pipeline.stretches import Stretch

_ROWS = np.array([0.3, 0.55, 0.72, 0.86, 1.0, 1.12, 1.25, 1.4, 1.57, 1.76, 2.0])  # in half-lethal distances
_CLOSEST_ROWS = 0.08  # as a share of their distance from the pipe
_HALVINGS = 10
_CELLS_AT_ONCE = 49_152


@dataclass(frozen=True)
class Field:
    x: Array
    y: Array
    depth: Array
    levels: Array
    """The depths of LEVELS_PER_YEAR. The risk is at least a level where the depth is at most its depth."""


def field_around(
    stretch: Stretch, edges: Edges, fires: Fires, marks_m: Array, width_m: float, tolerance: float
) -> Field:
    """`marks_m` are distances that get a row of their own. The grid ends `width_m` from the pipe.

    `tolerance` is in depth, of which 0.01 is about 0.14% of the distance from the pipe.
    """
    half_lethal_m = fires.half_lethal_m[stretch.segment]
    pipes = _Pipes(stretch, edges, fires)
    x = _first_columns(stretch, pipes, half_lethal_m.max(), width_m)
    offsets_m = _first_rows(half_lethal_m, marks_m, width_m * stretch.slant)
    risk = pipes.risk(x, offsets_m)
    highest = 2 * float(risk.max()) + LEVELS_PER_YEAR[-1]
    levels, depth = _depth(np.array(LEVELS_PER_YEAR), highest), _depth(risk, highest)
    closest_m = min(half_lethal_m.min() / 4, half_lethal_m.max() / 25)
    for _ in range(_HALVINGS):
        band = np.searchsorted(levels, depth)
        crossed = (band[1:, 1:] != band[:-1, :-1]) | (band[1:, :-1] != band[:-1, 1:]) | (band[1:, 1:] != band[1:, :-1])
        columns = _rough(x, depth / tolerance, crossed, closest_m)
        rows = _rough(offsets_m, depth.T / tolerance, crossed.T, closest_m)
        if len(columns):
            middles = (x[columns] + x[columns + 1]) / 2
            depth = np.insert(depth, columns + 1, _depth(pipes.risk(middles, offsets_m), highest), axis=0)
            x = np.insert(x, columns + 1, middles)
        if len(rows):
            middles = (offsets_m[rows] + offsets_m[rows + 1]) / 2
            depth = np.insert(depth, rows + 1, _depth(pipes.risk(x, middles), highest), axis=1)
            offsets_m = np.insert(offsets_m, rows + 1, middles)
        if not (len(columns) or len(rows)):
            break
    y = stretch.y_at(x)[:, None] + offsets_m
    return Field(np.broadcast_to(x[:, None], y.shape), y, depth, levels)


class _Pipes:
    """The edges near a stretch, in its frame."""

    def __init__(self, stretch: Stretch, edges: Edges, fires: Fires) -> None:
        self._stretch = stretch
        self.start, self.end = stretch.frame.flat(edges.start), stretch.frame.flat(edges.end)
        self._chord_m = np.hypot(*(self.end - self.start).T)
        self._direction = (self.end - self.start) / self._chord_m[:, None]
        half_lethal_m, frequency = fires.of(edges.segment)
        self._fires = Fires(half_lethal_m, frequency * (edges.length_m / self._chord_m)[:, None])
        reach_m = REACH * half_lethal_m.max(axis=1, keepdims=True)
        self._low, self._high = np.minimum(self.start, self.end) - reach_m, np.maximum(self.start, self.end) + reach_m

    def risk(self, x: Array, offsets_m: Array) -> Array:
        """By column and row. Single precision is ample for a contour, and twice as fast."""
        y, offsets_m = self._stretch.y_at(x), offsets_m.astype(np.float32)
        abreast = (x[:, None] > self._low[:, 0]) & (x[:, None] < self._high[:, 0])
        beside = (y[:, None] + offsets_m[-1] > self._low[:, 1]) & (y[:, None] + offsets_m[0] < self._high[:, 1])
        columns, edges = np.nonzero(abreast & beside)
        risk, at_once = np.zeros((len(x), len(offsets_m))), _CELLS_AT_ONCE // len(offsets_m)
        for first in range(0, len(edges), at_once):
            column, edge = columns[first : first + at_once], edges[first : first + at_once]
            east, north = (np.column_stack([x[column], y[column]]) - self.start[edge]).T[..., None].astype(np.float32)
            cosine, sine = self._direction[edge].T[..., None].astype(np.float32)
            north = north + offsets_m
            along_m, aside_m = east * cosine + north * sine, north * cosine - east * sine
            chord_m = self._chord_m[edge].astype(np.float32)
            starts = np.flatnonzero(np.diff(column, prepend=-1))
            from_edges = risk_from_edges(along_m, aside_m, chord_m, self._fires.of(edge), REACH)
            risk[column[starts]] += np.add.reduceat(from_edges, starts)
        return risk


def _first_rows(half_lethal_m: Array, marks_m: Array, width_m: float) -> Array:
    rows = [*marks_m[(marks_m > 0.01) & (marks_m < width_m)].tolist(), float(width_m)]
    for row in np.sort(np.outer(half_lethal_m, _ROWS), axis=None).tolist():
        if row < width_m and all(abs(row - other) > _CLOSEST_ROWS * row for other in rows):
            rows.append(row)
    one_side = np.unique(rows)
    return np.concatenate([-one_side[::-1], [0], one_side])


def _first_columns(stretch: Stretch, pipes: _Pipes, step_m: float, width_m: float) -> Array:
    """At the stretch's vertices, and around wherever another pipe bends, ends or crosses it."""
    first, last = stretch.flat[0, 0] - width_m, stretch.flat[-1, 0] + width_m
    corners = np.vstack([pipes.start, pipes.end])
    events = [corners[stretch.may_be_within(corners, 2 * width_m), 0]]
    own = shapely.LineString(stretch.flat)
    others = shapely.linestrings(np.stack([pipes.start, pipes.end], axis=1))
    events.append(shapely.get_coordinates(shapely.intersection(own, others[shapely.crosses(own, others)]))[:, 0])
    lattice = np.unique(np.round(np.concatenate(events) / step_m)[:, None] + np.arange(-1, 2)) * step_m
    return np.unique([first, *stretch.flat[:, 0], *lattice[(lattice > first) & (lattice < last)], last])


def _depth(risk: Array, highest: float) -> Array:
    """How far a risk lies under the highest, on a scale that grows about evenly with the distance from a pipe."""
    return np.asarray(np.sqrt(2 * np.log(highest / np.clip(risk, 1e-14, highest))))


def _rough(at_m: Array, depth: Array, crossed: NDArray[np.bool_], closest_m: float) -> Index:
    """The gaps along the first axis in which a contour passes, and a straight line would be off by more than 1."""
    gaps_m = np.diff(at_m)[:, None]
    bend = np.abs(np.diff(np.diff(depth, axis=0) / gaps_m, axis=0)) / (gaps_m[1:] + gaps_m[:-1])
    bend = np.maximum(bend[:, 1:], bend[:, :-1])
    error = np.maximum(np.vstack([bend[:1], bend]), np.vstack([bend, bend[-1:]])) * gaps_m**2 / 4
    return np.flatnonzero(((error > 1) & crossed & (gaps_m > closest_m)).any(axis=1))
