"""Where the individual risk is above each level: the outlines around every stretch, joined."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from riskhouse.models.core.arrays import Array, Index
from riskhouse.models.core.inputs import Arrays
from riskhouse.models.core.parallel import in_batches
from riskhouse.models.pipeline.cached_arrays import split
from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.individual.outlines import outlines
from riskhouse.models.pipeline.individual.risk import LEVELS_PER_YEAR
from riskhouse.models.pipeline.individual.risk_field import RiskField, field_around
from riskhouse.models.pipeline.route.coordinates import Surface
from riskhouse.models.pipeline.route.network import Edges
from riskhouse.models.pipeline.route.stretches import Stretch

_TOLERANCE_BY_KM = {50: 0.004, 1000: 0.02}  # a long route gets a coarser grid
_SMOOTHING_BY_KM = {50: 0.001, 1000: 0.0015}  # of the largest fire's scale
_STRETCHES_AT_ONCE = 16


def areas_by_level(
    surface: Surface,
    stretches: Sequence[Stretch],
    edges: Edges,
    fires: Fires,
    weights: Array,
    cached: Callable[[Sequence[object], Callable[[], Arrays]], Arrays],
    progress: Callable[[str], None],
) -> list[NDArray[Any]]:
    """For each level, the areas above it around each stretch, in the surface's own coordinates. They overlap."""
    middles, half_m, key = KDTree((edges.start + edges.end) / 2), edges.length_m / 2, fires.key
    reach_m, longest_half_m = fires.reach_m, half_m.max()
    largest_m, own_reach_m = fires.footprints.scale_m.max(axis=1), fires.footprints.reach_m.max(axis=1)
    tolerance, smoothing = (
        float(np.interp(edges.length_m.sum() / 1000, [*by_km], [*by_km.values()]))
        for by_km in (_TOLERANCE_BY_KM, _SMOOTHING_BY_KM)
    )

    def around(stretch: Stretch) -> RiskField:
        width_m = own_reach_m[stretch.segment] + stretch.slack_m
        radius_m = stretch.radius_m + 2 * width_m + reach_m + longest_half_m
        near = np.array(middles.query_ball_point(stretch.frame.origin, radius_m, return_sorted=True))
        near = near[stretch.may_be_within(stretch.frame.flat(middles.data[near]), 2 * width_m + reach_m + half_m[near])]
        return field_around(stretch, Edges(*(column[near] for column in edges)), fires, width_m, tolerance)

    def outlined(batch: range) -> tuple[NDArray[Any], Index]:
        some = stretches[batch.start : batch.stop]
        arrays = cached(["fields", key, batch], lambda: _to_arrays([*map(around, some)]))
        smoothing_m = smoothing * largest_m[[stretch.segment for stretch in some]]
        return outlines(surface, some, _from_arrays(arrays), weights, smoothing_m)

    batches = in_batches(outlined, len(stretches), _STRETCHES_AT_ONCE, "contours", progress)
    areas, level = map(np.concatenate, zip(*batches, strict=True))
    return [areas[level == index] for index in range(len(LEVELS_PER_YEAR))]


def dissolved(surface: Surface, areas: NDArray[Any]) -> NDArray[Any]:
    """The union of areas, as valid polygons that lie apart, largest first."""
    exact = shapely.get_parts(shapely.union_all(areas))
    pieces = shapely.transform(exact, lambda positions: positions.round(surface.decimals))
    pinched = ~shapely.is_valid(pieces)
    pieces[pinched] = shapely.set_precision(exact[pinched], 10.0**-surface.decimals)
    pieces = shapely.get_parts(pieces)
    pieces = shapely.orient_polygons(pieces[shapely.area(pieces) > 0])
    return np.asarray(pieces[np.argsort(-shapely.area(pieces), kind="stable")])


def _to_arrays(fields: Sequence[RiskField]) -> Arrays:
    flat = {name: np.concatenate([getattr(field, name).ravel() for field in fields]) for name in RiskField._fields}
    return flat | {"shapes": np.array([field.depth.shape for field in fields])}


def _from_arrays(arrays: Arrays) -> list[RiskField]:
    fires, columns, rows = arrays["shapes"].T
    sizes = (columns, columns, rows, fires, fires * columns * rows)
    flat = (split(arrays[name], size) for name, size in zip(RiskField._fields, sizes, strict=True))
    return [
        RiskField(x, y, offsets_m, highest, depth.reshape(shape))
        for x, y, offsets_m, highest, depth, shape in zip(*flat, arrays["shapes"], strict=True)
    ]
