"""Who lives with the risk: the people inside each level, and where they are."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from riskhouse.models.parallel import in_parallel
from riskhouse.models.pipeline import patches
from riskhouse.models.pipeline.chainage import position_columns
from riskhouse.models.pipeline.ground import Ground
from riskhouse.models.pipeline.individual import Edges, individual_risk
from riskhouse.models.pipeline.jet_fire import REACH, Array, Fires
from riskhouse.models.pipeline.patches import Patches
from riskhouse.models.pipeline.people import People

_MOST_DOTS = 400_000
_DOTS_APART_M = 50.0
_VERTICES_A_TILE = 128


def people_inside(
    ground: Ground,
    contours: Mapping[float, Sequence[shapely.Polygon]],
    people: People,
    edges: Edges,
    fires: Fires,
    progress: Callable[[str], None],
) -> list[dict[str, Any]]:
    """Rows of EXPOSED_PEOPLE. A point counts by its own risk; a patch by the share of it that the contour covers."""
    risk = individual_risk(edges, fires, people.places, REACH, progress)
    corners = ground.positions(people.patches.corners)

    def inside(level: float) -> dict[str, Any]:
        by_day, by_night = people.people[risk >= level].sum(axis=0)
        if len(corners) and contours[level]:
            shares = _covered_shares(corners, contours[level])
            by_day, by_night = (by_day, by_night) + shares @ people.patches.people
        return {
            "risk_per_year": level,
            "area_m2": sum(map(ground.area_m2, contours[level])),
            "people": max(by_day, by_night),
            "day_people": by_day,
            "night_people": by_night,
        }

    return in_parallel(inside, list(contours), "people inside each level", progress)


def population_dots(ground: Ground, people: People, receptors: int) -> pl.DataFrame:
    """Rows of POPULATION_DOTS: the files' people, without the first places, which are `receptors`."""
    corners, at_patches = people.patches
    places, counts = people.places[receptors:], people.people[receptors:]
    if len(corners):
        flat = Patches(ground.to_equal_area(ground.positions(corners)), at_patches)

        def in_metres(at: Array) -> Array:
            return ground.places(ground.from_equal_area(at))

        apart_m = max(_DOTS_APART_M, 3 * float(np.sqrt(np.sum(patches.balls(corners)[1] ** 2) / _MOST_DOTS)))
        dots = patches.cut_down(flat, 1.5 * apart_m, lambda _, radius_m: radius_m >= 0, in_metres)
        places, counts = np.vstack([places, in_metres(dots.corners.mean(axis=1))]), np.vstack([counts, dots.people])
    rows = pl.DataFrame(np.column_stack([places, counts]), ["x", "y", "z", "day_people", "night_people"], orient="row")
    square_m = _DOTS_APART_M
    while rows.height > _MOST_DOTS:
        weight = pl.max_horizontal("day_people", "night_people") + 1e-12
        rows = rows.group_by((pl.col("x", "y", "z") // square_m).name.suffix("_square"), maintain_order=True).agg(
            (pl.col("x", "y", "z") * weight).sum() / weight.sum(), pl.col("day_people", "night_people").sum()
        )
        square_m *= 2
    return position_columns(ground, rows.select("x", "y", "z").to_numpy()).hstack(rows["day_people", "night_people"])


def _covered_shares(corners: Array, pieces: Sequence[shapely.Polygon]) -> Array:
    shapes, tiles = shapely.polygons(corners), _tiles(np.array(pieces, dtype=object))
    tile, patch = shapely.STRtree(shapes).query(tiles, "intersects")
    shapely.prepare(tiles)
    area = shapely.area(shapes) + 1e-300
    covered, cut = area[patch], ~shapely.covers(tiles[tile], shapes[patch])
    sound = shapely.make_valid(shapes[patch[cut]], method="structure", keep_collapsed=False)
    covered[cut] = shapely.area(shapely.intersection(tiles[tile[cut]], sound))
    return np.asarray(np.bincount(patch, covered, len(shapes)) / area)


def _tiles(polygons: NDArray[Any]) -> NDArray[Any]:
    """The same area in small polygons, since one overlay costs as much as the vertices in it."""
    tiles = []
    while len(polygons):
        small = shapely.get_num_coordinates(polygons) <= _VERTICES_A_TILE
        tiles.append(polygons[small])
        west, south, east, north = shapely.bounds(polygons[~small]).T
        wide, x, y = east - west > north - south, (west + east) / 2, (south + north) / 2
        first = shapely.box(west, south, np.where(wide, x, east), np.where(wide, north, y))
        second = shapely.box(np.where(wide, x, west), np.where(wide, south, y), east, north)
        polygons = shapely.get_parts(shapely.intersection(polygons[~small], [first, second]).ravel())
        polygons = polygons[shapely.area(polygons) > 0]
    return np.concatenate(tiles)
