"""How much of each cell an area covers, exactly, without an overlay for each.

By Green's theorem, the common area is the integral of ½ p × dp around it, with p counted from the cell's first corner.
The area's outline gives its pieces within the cell. The cell's own rim gives what lies between the points where that
outline leaves and enters, and all of itself if that corner is inside.
"""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from riskhouse.models.core.arrays import Array, Index, counted_out
from riskhouse.models.pipeline.population import population_cells
from riskhouse.models.pipeline.population.population_cells import cross
from riskhouse.models.pipeline.route.coordinates import Surface

_NUDGE = np.array([0.00731, 0.00419])  # of the last decimal, so that no corner lies right on an outline
_PAIRS_AT_ONCE = 65_536
_SHORTEST_STEP_M = 25.0


class CellOverlap:
    def __init__(self, surface: Surface, places: Array) -> None:
        """Index convex cells, whose corners are these `places`."""
        self._surface = surface
        corners = surface.positions(places) + _NUDGE * 10.0**-surface.decimals
        self._first = corners[:, 0]
        corners = corners - corners[:, :1]
        clockwise = cross(corners[:, 2], corners[:, 3] - corners[:, 1]) < 0
        self._corners = np.where(clockwise[:, None, None], corners[:, [0, 3, 2, 1]], corners)
        self._areas = population_cells.areas(self._corners)
        # Cells of like size share a tree, so that a few large ones do not widen the search for all.
        middles, radii_m = population_cells.bounding_spheres(places)
        size = np.ceil(np.log2(np.maximum(radii_m, _SHORTEST_STEP_M)))
        groups = [np.flatnonzero(size == one) for one in np.unique(size)]
        self._trees = [(KDTree(middles[some], balanced_tree=False), some, radii_m[some].max()) for some in groups]

    def shares(self, pieces: NDArray[Any]) -> Array:
        """The share of each cell that polygons cover. They lie apart, shells anticlockwise and holes clockwise."""
        area = shapely.multipolygons(pieces)
        shapely.prepare(area)
        covered = self._areas * shapely.contains_xy(area, self._first)
        points, ring = shapely.get_coordinates(shapely.get_rings(pieces), return_index=True)
        start, end = points[:-1][ring[:-1] == ring[1:]], points[1:][ring[:-1] == ring[1:]]
        for first in range(0, len(start), _PAIRS_AT_ONCE // 4):
            some = slice(first, first + _PAIRS_AT_ONCE // 4)
            side, cell = self._near(start[some], end[some])
            added = self._added(start[some][side] - self._first[cell], end[some][side] - self._first[cell], cell)
            np.add.at(covered, cell, added)
        return np.asarray((covered / np.maximum(self._areas, 1e-300)).clip(0, 1))

    def _near(self, start: Array, end: Array) -> tuple[Index, Index]:
        """The pairs of a side and a cell that it may touch, each once."""
        start, end = self._surface.places(start), self._surface.places(end)
        length_m, found = np.linalg.norm(end - start, axis=1), []
        for tree, members, radius_m in self._trees:
            step_m = max(radius_m, _SHORTEST_STEP_M)
            probes = np.ceil(length_m / step_m).astype(int)
            side, number = counted_out(probes)
            share = (number + 0.5) / probes[side]
            along = KDTree(start[side] + share[:, None] * (end - start)[side], balanced_tree=False)
            pairs = along.sparse_distance_matrix(tree, radius_m + step_m / 2 + 1, output_type="ndarray")
            found.append(side[pairs["i"]] * len(self._areas) + members[pairs["j"]])
        both = np.sort(np.concatenate(found))
        return np.divmod(both[np.diff(both, prepend=-1) > 0], len(self._areas))

    def _added(self, start: Array, end: Array, cell: Index) -> Array:
        """What each side adds to its cell's covered area."""
        corners = self._corners[cell]
        rims = np.roll(corners, -1, axis=1) - corners
        before, after = cross(rims, start[:, None] - corners), cross(rims, end[:, None] - corners)  # > 0 on the inside
        with np.errstate(divide="ignore", invalid="ignore"):
            share = before / (before - after)
        entering, leaving = np.where(before < 0, share, -1), np.where(after < 0, share, 2)
        since, until = entering.max(axis=1).clip(0), leaving.min(axis=1).clip(max=1)
        hit = np.flatnonzero((since < until) & ~((before < 0) & (after < 0)).any(axis=1))
        corners, rows = corners[hit], np.arange(len(hit))
        entry, leave = (start[hit] + at[hit, None] * (end - start)[hit] for at in (since, until))
        fan = np.cumsum(cross(np.roll(corners, 1, axis=1), corners), axis=1)

        def rim_up_to(point: Array, rim: Index) -> Array:
            return np.asarray(fan[rows, rim] + cross(corners[rows, rim], point))

        added = np.zeros(len(cell))
        added[hit] = (
            cross(entry, leave)
            + (before[hit] < 0).any(axis=1) * rim_up_to(entry, entering[hit].argmax(axis=1))
            - (after[hit] < 0).any(axis=1) * rim_up_to(leave, leaving[hit].argmin(axis=1))
        )
        return added / 2
