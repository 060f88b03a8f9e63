"""Where the people near the route are, as few enough points to draw on a map."""

import numpy as np
import polars as pl

from riskhouse.models.core.frames import sums_by
from riskhouse.models.pipeline.population import population_cells
from riskhouse.models.pipeline.population.people import People
from riskhouse.models.pipeline.population.population_cells import PopulationCells
from riskhouse.models.pipeline.route.chainage import position_columns
from riskhouse.models.pipeline.route.coordinates import Surface, places_of_equal_area

_MOST_POINTS = 400_000
_POINTS_APART_M = 50.0


def population_points(surface: Surface, people: People, receptors: int) -> pl.DataFrame:
    """Rows of POPULATION_DOTS: the files' people, without the first places, which are `receptors`."""
    corners, in_cells = people.cells
    places, counts = people.places[receptors:], people.people[receptors:]
    if len(corners):
        flat = PopulationCells(surface.to_equal_area(surface.positions(corners)), in_cells)
        apart_m = max(
            _POINTS_APART_M,
            3 * float(np.sqrt(np.sum(population_cells.bounding_spheres(corners)[1] ** 2) / _MOST_POINTS)),
        )
        points = population_cells.subdivided(flat, 1.5 * apart_m, lambda _, radius_m: radius_m >= 0, surface)
        places = np.vstack([places, places_of_equal_area(surface, points.corners.mean(axis=1))])
        counts = np.vstack([counts, points.people])
    rows = pl.DataFrame(np.column_stack([places, counts]), ["x", "y", "z", "day_people", "night_people"], orient="row")
    square_m, place = _POINTS_APART_M, pl.col("x", "y", "z")
    while rows.height > _MOST_POINTS:
        weight = pl.max_horizontal("day_people", "night_people") + 1e-12
        squares = rows.with_columns(place * weight, (place // square_m).name.suffix("_square"), weight=weight)
        rows = sums_by(squares, "x_square", "y_square", "z_square").with_columns(place / pl.col("weight"))
        square_m *= 2
    return position_columns(surface, rows.select("x", "y", "z").to_numpy()).hstack(rows["day_people", "night_people"])
