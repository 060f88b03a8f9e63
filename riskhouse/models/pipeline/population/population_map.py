"""Where the people near the route are, as few enough dots for a map."""

import numpy as np
import polars as pl

from riskhouse.models.core.frames import sums_by
from riskhouse.models.pipeline.population import population_cells as patches
from riskhouse.models.pipeline.population.people import People
from riskhouse.models.pipeline.population.population_cells import Patches
from riskhouse.models.pipeline.route.chainage import position_columns
from riskhouse.models.pipeline.route.coordinates import Ground, places_of_equal_area

_MOST_DOTS = 400_000
_DOTS_APART_M = 50.0


def population_dots(ground: Ground, people: People, receptors: int) -> pl.DataFrame:
    """Rows of POPULATION_DOTS: the files' people, without the first places, which are `receptors`."""
    corners, at_patches = people.patches
    places, counts = people.places[receptors:], people.people[receptors:]
    if len(corners):
        flat = Patches(ground.to_equal_area(ground.positions(corners)), at_patches)
        apart_m = max(_DOTS_APART_M, 3 * float(np.sqrt(np.sum(patches.balls(corners)[1] ** 2) / _MOST_DOTS)))
        dots = patches.cut_down(flat, 1.5 * apart_m, lambda _, radius_m: radius_m >= 0, ground)
        places = np.vstack([places, places_of_equal_area(ground, dots.corners.mean(axis=1))])
        counts = np.vstack([counts, dots.people])
    rows = pl.DataFrame(np.column_stack([places, counts]), ["x", "y", "z", "day_people", "night_people"], orient="row")
    square_m, place = _DOTS_APART_M, pl.col("x", "y", "z")
    while rows.height > _MOST_DOTS:
        weight = pl.max_horizontal("day_people", "night_people") + 1e-12
        squares = rows.with_columns(place * weight, (place // square_m).name.suffix("_square"), weight=weight)
        rows = sums_by(squares, "x_square", "y_square", "z_square").with_columns(place / pl.col("weight"))
        square_m *= 2
    return position_columns(ground, rows.select("x", "y", "z").to_numpy()).hstack(rows["day_people", "night_people"])
