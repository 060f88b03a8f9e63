"""Cutting areas into cells loses nobody, and their overlap with a contour is exact."""

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from riskhouse.models.pipeline.population import population_cells
from riskhouse.models.pipeline.population.cell_overlap import CellOverlap
from riskhouse.models.pipeline.route.coordinates import Plane

METRES = st.integers(-800, 800)


@given(st.lists(st.tuples(METRES, METRES), min_size=3, max_size=8, unique=True), st.floats(20, 300))
def test_spreading_keeps_the_people_and_their_centre(corners, spacing_m):
    polygon = shapely.MultiPoint(corners).convex_hull.buffer(1, 1).difference(shapely.box(-50, -50, 50, 50))
    assume(polygon.geom_type == "Polygon" and polygon.area > 0)
    spread = population_cells.from_polygons(np.array([polygon]), np.array([[100.0, 7.0]]))
    points, people = population_cells.as_points(
        population_cells.subdivided(spread, 4 * spacing_m, lambda _, r: r >= 0), spacing_m
    )
    assert people.sum(axis=0) == pytest.approx([100, 7])
    assert people[:, 0] @ points / 100 == pytest.approx(polygon.centroid.coords[0], abs=0.01)


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_covered_shares_equal_those_of_an_overlay(seed):
    """Outlines on a coarse lattice, so that many run along the squares' sides and through their corners."""
    random = np.random.default_rng(seed)
    blots = [shapely.MultiPoint(50 * random.integers(0, 20, (4, 2))).convex_hull for _ in range(5)]
    area = shapely.union_all(blots[:3]).difference(shapely.union_all(blots[3:]).buffer(-20)).buffer(0)
    pieces = shapely.orient_polygons(shapely.get_parts(area))
    x, y = 100 * np.indices((10, 10)).reshape(2, -1)
    shapes = np.append(shapely.box(x, y, x + 100, y + 100, ccw=bool(seed % 2)), shapely.Point(500, 400).buffer(350, 2))
    corners = population_cells.from_polygons(shapes, np.ones((len(shapes), 2))).corners
    overlaid = shapely.area(shapely.intersection(shapely.polygons(corners), area)) / population_cells.areas(corners)
    assert CellOverlap(Plane(), Plane().places(corners)).shares(pieces) == pytest.approx(overlaid, abs=1e-5)
