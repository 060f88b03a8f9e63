"""The areas above each level on the grids of some stretches, for given weights of the fires."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from contourpy import FillType, LineType, SerialContourGenerator, ZInterp
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array, Floats, Index
from riskhouse.models.pipeline.individual.risk import LEVELS_PER_YEAR
from riskhouse.models.pipeline.individual.risk_field import DEEPEST, STEPS_A_DEPTH, RiskField, depth_of
from riskhouse.models.pipeline.route.coordinates import Surface
from riskhouse.models.pipeline.route.stretches import Stretch

_LONGEST_SIDE_M = 1000.0  # so that a side that is straight in degrees stays within 2 cm of the true one
_CORRECTIONS = 2


class _Traced(NamedTuple):
    flat: Array
    points: Index
    """How many of the points in `flat` each ring has."""
    rings: Index
    """How many rings each polygon has."""
    level: Index
    """The level of each polygon."""


def outlines(
    surface: Surface, stretches: Sequence[Stretch], fields: Sequence[RiskField], weights: Array, tolerances_m: Array
) -> tuple[NDArray[Any], Index]:
    """Valid polygons in the surface's own coordinates, and the level of each."""
    traced = [_traced(field, weights) for field in fields]
    flat, points, rings, level = map(np.concatenate, zip(*traced, strict=True))
    if not len(level):
        return np.empty(0, object), level
    stretch = np.repeat(np.arange(len(traced)), [len(one.points) for one in traced])
    # As lines, outlines simplify several times faster. One that then crosses itself is mended below.
    lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, flat, (np.append(0, np.cumsum(points)),))
    simple = shapely.simplify(lines, tolerances_m[stretch], preserve_topology=False)
    lines = shapely.segmentize(np.where(shapely.get_num_coordinates(simple) > 4, simple, lines), _LONGEST_SIDE_M)
    flat, ring = shapely.get_coordinates(lines, return_index=True)
    by_stretch = np.split(flat, stretch[ring].searchsorted(np.arange(1, len(stretches))))
    places = np.concatenate([one.frame.places(own) for one, own in zip(stretches, by_stretch, strict=True)])
    owner = np.repeat(np.arange(len(rings)), rings)
    polygons = shapely.polygons(shapely.linearrings(surface.positions(places), indices=ring), indices=owner)
    crossed = ~shapely.is_valid(polygons)
    polygons[crossed] = shapely.make_valid(polygons[crossed], method="structure", keep_collapsed=False)
    return polygons, level


def _traced(field: RiskField, weights: Array) -> _Traced:
    tops = field.highest * weights
    highest = tops.sum() + LEVELS_PER_YEAR[-1]
    shares = (tops / highest).astype(np.float32)
    depth = depth_of(np.einsum("k,kij->ij", shares, _risk_by_step().take(field.depth)))
    generator = _generator(depth)
    levels = depth_of(np.array(LEVELS_PER_YEAR) / highest).clip(max=DEEPEST - 0.1)
    found = [(np.empty((0, 2)), np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0, np.intp))]
    at_depth, shallowest = [np.empty(0)], depth.min()
    for level in np.flatnonzero(levels > shallowest):
        (cells,), (rings,), (polygons,) = generator.filled(-1.0, levels[level])  # type: ignore[misc]
        if cells is not None and rings is not None and polygons is not None:
            found.append(
                (cells, rings[1:] - rings[:-1], polygons[1:] - polygons[:-1], np.full(len(polygons) - 1, level))
            )
            at_depth.append(np.full(len(cells), levels[level]))
    cells, *counts = map(np.concatenate, zip(*found, strict=True))
    column, row = _corrected(cells, np.concatenate(at_depth).astype(np.float32), depth, field, shares)
    columns, rows = np.arange(len(field.x)), np.arange(len(field.offsets_m))
    y = np.interp(column, columns, field.y) + np.interp(row, rows, field.offsets_m)
    return _Traced(np.column_stack([np.interp(column, columns, field.x), y]), *counts)


def _generator(depth: Floats) -> SerialContourGenerator:
    """A contour tracer that gives fractional columns and rows. contour_generator's checks would take longer."""
    nodes = np.indices(depth.shape, np.float64)
    return SerialContourGenerator(
        nodes[0],
        nodes[1],
        depth.astype(np.float64),
        np.array(False),
        corner_mask=False,
        line_type=LineType.Separate,
        fill_type=FillType.ChunkCombinedOffsetOffset,
        quad_as_tri=False,
        z_interp=ZInterp.Linear,
    )


def _corrected(cells: Array, level: Floats, depth: Floats, field: RiskField, shares: Floats) -> tuple[Array, Array]:
    """The columns and rows of a contour's points, refined by false position.

    Between two nodes each fire's depth is smooth, but that of their sum is not.
    """
    column, row = np.floor(cells + 1e-9).T
    along, across = cells[:, 0] - column, cells[:, 1] - row
    is_along = along > across
    first, stride = (column * depth.shape[1] + row).astype(np.intp), np.where(is_along, depth.shape[1], 1)
    second = first + stride
    start, rise, sag = _parabolas(field, first, stride, np.where(is_along, column, len(field.x) + row).astype(np.intp))
    share = first_guess = np.maximum(along, across).clip(0).astype(np.float32)
    low, high = np.zeros_like(share), np.ones_like(share)
    at_low, at_high = depth.take(first) - level, depth.take(second, mode="clip") - level
    on_contour = (at_low * at_high < 0) & (share > 1e-6)  # and not on the grid's rim
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(_CORRECTIONS):
            risks = np.exp(np.square((start + share * (rise - sag * (1 - share))) / STEPS_A_DEPTH) / -2)
            off = depth_of(np.einsum("k,kn->n", shares, risks)) - level
            beyond = off * at_low > 0
            low, at_low = np.where(beyond, share, low), np.where(beyond, off, at_low)
            high, at_high = np.where(beyond, high, share), np.where(beyond, at_high, off)
            share = low + (high - low) * at_low / (at_low - at_high)
    share = np.where(on_contour, share, first_guess)
    return column + share * is_along, row + share * ~is_along


def _parabolas(field: RiskField, first: Index, stride: Index, gap: Index) -> tuple[Floats, Floats, Floats]:
    """By fire and side of a cell: the depth at its first node, its rise, and four times its sag.

    `gap` counts those between columns, and then those between rows. The sag is the lesser of those that the nodes
    before and after suggest, so that a kink nearby does no harm.
    """
    gaps_m = np.concatenate([[np.inf], np.diff(field.x), [np.inf], np.diff(field.offsets_m), [np.inf] * 2])
    before_m, own_m, after_m = gaps_m.astype(np.float32).take(gap + np.arange(3)[:, None])
    nodes = first + stride * np.arange(-1, 3)[:, None]
    depth = field.depth.reshape(len(field.depth), -1).take(nodes, axis=1, mode="clip").astype(np.float32)
    before, start, end, after = depth.swapaxes(0, 1)
    rise = end - start
    with np.errstate(invalid="ignore"):  # on the rim, where nothing is corrected
        one = (rise - (start - before) * (own_m / before_m)) * (own_m / (own_m + before_m))
        other = ((after - end) * (own_m / after_m) - rise) * (own_m / (own_m + after_m))
    return start, rise, np.clip(one, np.minimum(other, 0), np.maximum(other, 0))


@cache
def _risk_by_step() -> Floats:
    """The risk at each step of depth, as a share of the highest. The deepest step stands for no risk at all."""
    depth = np.arange(round(DEEPEST * STEPS_A_DEPTH)) / STEPS_A_DEPTH
    return np.append(np.exp(-(depth**2) / 2), 0).astype(np.float32)
