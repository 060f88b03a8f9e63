"""The individual risk around one stretch, from every pipe near it, on a grid that follows the stretch.

Rows run beside the pipe, the middle one on it, so that no contour is too narrow to be found. Rows and columns are added
where any one fire's risk curves, so that a long straight costs almost nothing, and the grid suits any frequencies.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array, Floats
from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.individual.risk import risk_from_edges
from riskhouse.models.pipeline.route.network import Edges
from riskhouse.models.pipeline.route.stretches import Stretch

DEEPEST = 6.5  # under a billionth of the highest risk
STEPS_A_DEPTH = 10_000

_ROWS = np.array([0.3, 0.55, 0.72, 0.86, 1.0, 1.12, 1.25, 1.4, 1.57, 1.76, 2.0])  # in multiples of a fire's scale
_CLOSEST_ROWS = 0.08  # as a share of their distance from the pipe
_HALVINGS = 10
_MOST_LEEWAY = 6
_DEEPEST_REFINED = 5.0
_CELLS_AT_ONCE = 49_152


class RiskField(NamedTuple):
    """Each fire's individual risk on the grid around a stretch."""

    x: Array
    y: Array
    """The y of each column's middle row."""
    offsets_m: Array
    """Each row's distance in y from the middle row."""
    highest: Array
    """An upper bound of each fire's risk."""
    depth: NDArray[np.uint16]
    """The depth by fire, column and row, in STEPS_A_DEPTH. The risk is the highest times exp(-depth² / 2)."""


def field_around(stretch: Stretch, edges: Edges, fires: Fires, width_m: float, tolerance: float) -> RiskField:
    """The risk field around a stretch, up to `width_m` from the pipe.

    A `tolerance` of 0.01, in depth, is 0.14% of the distance from the pipe.
    """
    scale_m = fires.footprints.scale_m[stretch.segment]
    pipes = _Pipes(stretch, edges, fires)
    # Further out than it reaches, a fire can only be another pipe's, and is left to the grid of that one.
    reach_m = fires.footprints.reach_m[edges.segment].max(axis=0) + stretch.slack_m
    sides_m = np.minimum(reach_m, width_m) * stretch.slant
    ends_m = stretch.flat[[0, -1], :1] + np.outer([-1, 1], np.minimum(reach_m, width_m))
    x = np.union1d(_first_columns(stretch, pipes, scale_m.max(), width_m), ends_m)
    offsets_m = _first_rows(scale_m, sides_m)
    risk = pipes.risk(x, offsets_m)
    highest = np.maximum(2 * risk.max(axis=(1, 2), keepdims=True), np.float32(1e-20))
    depth = depth_of(risk / highest)
    closest_m = min(scale_m.min() / 4, scale_m.max() / 25)
    # The same error in depth moves a small fire's contour by fewer metres.
    allowed = tolerance * np.minimum(scale_m.max() / scale_m, _MOST_LEEWAY)

    def own_nodes() -> list[tuple[slice, slice]]:
        return [
            (_between(x, *ends), _between(offsets_m, -side_m, side_m))
            for ends, side_m in zip(ends_m.T, sides_m, strict=True)
        ]

    for _ in range(_HALVINGS):
        errors = np.zeros(len(x) - 1), np.zeros(len(offsets_m) - 1)
        for own, (along, across), most in zip(depth, own_nodes(), allowed, strict=True):
            _note_errors(errors[0][along], x[along], own[along, across], most, closest_m)
            _note_errors(errors[1][across], offsets_m[across], own[along, across].T, most, closest_m)
        columns, rows = (np.flatnonzero(error > 1) for error in errors)
        if len(columns):
            middles = (x[columns] + x[columns + 1]) / 2
            depth = np.insert(depth, columns + 1, depth_of(pipes.risk(middles, offsets_m) / highest), axis=1)
            x = np.insert(x, columns + 1, middles)
        if len(rows):
            middles = (offsets_m[rows] + offsets_m[rows + 1]) / 2
            depth = np.insert(depth, rows + 1, depth_of(pipes.risk(x, middles) / highest), axis=2)
            offsets_m = np.insert(offsets_m, rows + 1, middles)
        if not (len(columns) or len(rows)):
            break
    steps = np.full(depth.shape, round(DEEPEST * STEPS_A_DEPTH), np.uint16)
    for fire, nodes in enumerate(own_nodes()):
        steps[fire][nodes] = np.rint(depth[fire][nodes] * STEPS_A_DEPTH)
    return RiskField(x, stretch.y_at(x), offsets_m, highest.ravel().astype(np.float64), steps)


def depth_of(share: Floats) -> Floats:
    """How far a share of the highest risk lies under it, on a scale that grows evenly with the distance from a pipe."""
    return np.asarray(np.sqrt(-2 * np.log(np.clip(share, math.exp(-(DEEPEST**2) / 2), 1))))


class _Pipes:
    """The edges near a stretch, in its frame."""

    def __init__(self, stretch: Stretch, edges: Edges, fires: Fires) -> None:
        self._stretch = stretch
        self.start, self.end = stretch.frame.flat(edges.start), stretch.frame.flat(edges.end)
        self._chord_m = np.hypot(*(self.end - self.start).T)
        self._direction = (self.end - self.start) / self._chord_m[:, None]
        footprints, frequency = fires.of(edges.segment)
        self._fires = Fires(footprints, frequency * (edges.length_m / self._chord_m)[:, None])
        reach_m = footprints.reach_m.max(axis=1, keepdims=True)
        self._low, self._high = np.minimum(self.start, self.end) - reach_m, np.maximum(self.start, self.end) + reach_m

    def risk(self, x: Array, offsets_m: Array) -> Floats:
        """The risk by fire, column and row. Single precision is ample for a contour, and twice as fast."""
        y, offsets_m = self._stretch.y_at(x), offsets_m.astype(np.float32)
        abreast = (x[:, None] > self._low[:, 0]) & (x[:, None] < self._high[:, 0])
        beside = (y[:, None] + offsets_m[-1] > self._low[:, 1]) & (y[:, None] + offsets_m[0] < self._high[:, 1])
        columns, edges = np.nonzero(abreast & beside)
        risk = np.zeros((self._fires.frequency_per_m_year.shape[1], len(x), len(offsets_m)), np.float32)
        at_once = max(_CELLS_AT_ONCE // len(offsets_m), 1)
        for first in range(0, len(edges), at_once):
            column, edge = columns[first : first + at_once], edges[first : first + at_once]
            east, north = (np.column_stack([x[column], y[column]]) - self.start[edge]).T[..., None].astype(np.float32)
            cosine, sine = self._direction[edge].T[..., None].astype(np.float32)
            north = north + offsets_m
            along_m, aside_m = east * cosine + north * sine, north * cosine - east * sine
            chord_m = self._chord_m[edge].astype(np.float32)
            starts = np.flatnonzero(np.diff(column, prepend=-1))
            from_edges = risk_from_edges(along_m, aside_m, chord_m, self._fires.of(edge), far_tail=False)
            risk[:, column[starts]] += np.add.reduceat(from_edges, starts, axis=1)
        return risk


def _first_rows(scale_m: Array, sides_m: Array) -> Array:
    rows = [0.0]
    for row in np.sort(np.outer(scale_m, _ROWS), axis=None).tolist():
        if row - rows[-1] > _CLOSEST_ROWS * row:
            rows.append(row)
    one_side = np.union1d(rows[1:], sides_m)
    return np.concatenate([-one_side[::-1], [0], one_side])


def _first_columns(stretch: Stretch, pipes: _Pipes, step_m: float, width_m: float) -> Array:
    """The x of the first columns: at the stretch's vertices, and around where another pipe bends, ends or crosses."""
    first, last = stretch.flat[0, 0] - width_m, stretch.flat[-1, 0] + width_m
    corners = np.vstack([pipes.start, pipes.end])
    events = [corners[stretch.may_be_within(corners, 2 * width_m), 0]]
    own = shapely.LineString(stretch.flat)
    others = shapely.linestrings(np.stack([pipes.start, pipes.end], axis=1))
    events.append(shapely.get_coordinates(shapely.intersection(own, others[shapely.crosses(own, others)]))[:, 0])
    lattice = np.unique(np.round(np.concatenate(events) / step_m)[:, None] + np.arange(-1, 2)) * step_m
    return np.unique([first, *stretch.flat[:, 0], *lattice[(lattice > first) & (lattice < last)], last])


def _between(at_m: Array, first_m: float, last_m: float) -> slice:
    return slice(at_m.searchsorted(first_m), at_m.searchsorted(last_m, side="right"))


def _note_errors(errors: Array, at_m: Array, depth: Floats, allowed: float, closest_m: float) -> None:
    """Raise `errors` to how far a straight line is off in each gap along the first axis, as a share of the allowed."""
    gaps_m = at_m[1:] - at_m[:-1]
    slope = (depth[1:] - depth[:-1]) / gaps_m.astype(np.float32)[:, None]
    bend = (np.abs(slope[1:] - slope[:-1]) * (depth[1:-1] < _DEEPEST_REFINED)).max(axis=1) / (gaps_m[1:] + gaps_m[:-1])
    error = np.maximum(np.append(bend[0], bend), np.append(bend, bend[-1])) * gaps_m**2 / 4
    np.maximum(errors[: len(gaps_m)], error * (gaps_m > closest_m) / allowed, out=errors[: len(gaps_m)])
