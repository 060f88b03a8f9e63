"""Where the individual risk is above each level: the contours around every stretch, joined."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from scipy.spatial import KDTree

from riskhouse.models.parallel import in_parallel
from riskhouse.models.pipeline.individual import LEVELS_PER_YEAR, Edges, safety_distances_m
from riskhouse.models.pipeline.jet_fire import Fires
from riskhouse.models.pipeline.network import Network
from riskhouse.models.pipeline.risk_field import Field, field_around
from riskhouse.models.pipeline.stretches import Stretch

_MOST_PIPES_ADDING_UP = 100  # a pipe is looked beyond only where it gives less than this share of the lowest level
_TOLERANCE_BY_KM = {50: 0.004, 1000: 0.02}  # a long route gets a coarser grid
_SMOOTHING = 0.001  # of the largest fire's half-lethal distance
_LONGEST_SIDE_M = 1000.0  # so that a side that is straight in degrees stays within 2 cm of the true one


def contours(
    network: Network, stretches: Sequence[Stretch], edges: Edges, fires: Fires, progress: Callable[[str], None]
) -> dict[float, list[shapely.Polygon]]:
    """By level, its pieces in the ground's own coordinates, largest first."""
    ground = network.ground
    middles, half_m = KDTree((edges.start + edges.end) / 2), edges.length_m / 2
    distances_m = safety_distances_m(fires, np.array([*LEVELS_PER_YEAR, LEVELS_PER_YEAR[-1] / _MOST_PIPES_ADDING_UP]))
    reach_m, longest_half_m = fires.reach_m, half_m.max()

    tolerance = float(np.interp(edges.length_m.sum() / 1000, list(_TOLERANCE_BY_KM), list(_TOLERANCE_BY_KM.values())))

    def around(stretch: Stretch) -> list[shapely.Geometry]:
        segments, _ = network.segments_between(stretch.axis_m[0], stretch.axis_m[-1])
        *marks_m, width_m = distances_m[segments].max(axis=0)
        width_m = max(width_m, fires.half_lethal_m[stretch.segment].max()) + stretch.slack_m
        radius_m = stretch.radius_m + 2 * width_m + reach_m + longest_half_m
        near = np.array(middles.query_ball_point(stretch.frame.origin, radius_m, return_sorted=True))
        near = near[stretch.may_be_within(stretch.frame.flat(middles.data[near]), 2 * width_m + reach_m + half_m[near])]
        field = field_around(
            stretch, Edges(*(column[near] for column in edges)), fires, np.array(marks_m), width_m, tolerance
        )
        areas = _areas(field, _SMOOTHING * fires.half_lethal_m[stretch.segment].max())
        areas = shapely.segmentize(areas, _LONGEST_SIDE_M)
        areas = shapely.transform(areas, lambda flat: ground.positions(stretch.frame.places(flat)))
        return list(shapely.make_valid(areas, method="structure", keep_collapsed=False))

    def joined(areas: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
        exact = shapely.get_parts(shapely.union_all(areas))
        pieces = shapely.transform(exact, lambda positions: positions.round(ground.decimals))
        pinched = ~shapely.is_valid(pieces)
        pieces[pinched] = shapely.set_precision(exact[pinched], 10.0**-ground.decimals)
        pieces = shapely.get_parts(pieces)
        pieces = shapely.orient_polygons(pieces[shapely.area(pieces) > 0])
        return list(pieces[np.argsort(-shapely.area(pieces), kind="stable")])

    by_level = list(zip(*in_parallel(around, stretches, "contours", progress), strict=True))
    return dict(zip(LEVELS_PER_YEAR, in_parallel(joined, by_level, "joining contours", progress), strict=True))


def _areas(field: Field, tolerance_m: float) -> list[shapely.MultiPolygon]:
    generator = contour_generator(field.x, field.y, -field.depth, fill_type=FillType.ChunkCombinedOffsetOffset)
    areas = []
    for level in field.levels:
        (points,), (rings,), (polygons,) = generator.filled(-level, 1.0)  # type: ignore[misc]
        if points is None or polygons is None or level == 0:
            areas.append(shapely.MultiPolygon())
        else:
            # As lines, outlines simplify several times faster. One that then crosses itself is mended later.
            lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, points, (rings,))
            simple = shapely.simplify(lines, tolerance_m, preserve_topology=False)
            lines = np.where(shapely.get_num_coordinates(simple) > 4, simple, lines)
            corners, ring = shapely.get_coordinates(lines, return_index=True)
            owner = np.repeat(np.arange(len(polygons) - 1), np.diff(polygons))
            areas.append(
                shapely.multipolygons(shapely.polygons(shapely.linearrings(corners, indices=ring), indices=owner))
            )
    return areas
