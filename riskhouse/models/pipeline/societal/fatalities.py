"""Societal risk: how many a fire kills, for each hole, bearing and release point along the route."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from riskhouse.models.core.arrays import Array, Floats
from riskhouse.models.core.curves.fn import FATALITY_DECIMALS
from riskhouse.models.core.parallel import in_parallel
from riskhouse.models.pipeline.consequence.footprint import Footprint, Footprints
from riskhouse.models.pipeline.consequence.lookup import (
    DISTANCE_STEPS,
    SQUARE_STEPS,
    chance_by_angle_and_distance,
    chance_by_square,
)
from riskhouse.models.pipeline.population import population_cells
from riskhouse.models.pipeline.population.people import People
from riskhouse.models.pipeline.population.population_cells import PopulationCells
from riskhouse.models.pipeline.route.network import Network
from riskhouse.models.pipeline.route.stretches import Stretch
from riskhouse.models.pipeline.societal.accidents import Accidents
from riskhouse.models.pipeline.study.population import Presence

# Release points stand in the middle of cells. These lengths divide the step of the sliding kilometre.
_CELLS_M = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 2.5, 5.0])
_FINEST, _COARSEST = 1 / 100, 1 / 4  # cells, in multiples of the fire's scale
_CELLS_A_HOLE, _PAIRS_A_HOLE = 2e6, 2e8  # past these, on the whole route, cells grow towards the coarsest
_PEOPLE_APART = 1 / 4  # in multiples of the fire's scale; an even spread then counts true to 0.2%
_POINTS_A_CELL_SIDE = 4
_SLIVER_M = 1e-6
_BLOCK_CELLS = 32
_PAIRS_AT_ONCE = 4096


@dataclass(frozen=True)
class _Periods:
    share: Array
    """Each period's share of the time."""
    exposed: Array
    """People by day and by night, times this matrix, are the people exposed in each period."""


def accidents_along(
    network: Network,
    stretches: Sequence[Stretch],
    footprints: Footprints,
    people: People,
    presence: Presence,
    progress: Callable[[str], None],
) -> Accidents:
    """Every accident on the route that kills anyone. `footprints` are by segment and hole."""
    periods, holes = _periods(people, presence), footprints.scale_m.shape[1]
    route_m = sum(stretch.axis_m[-1] - stretch.axis_m[0] for stretch in stretches)

    def on(stretch: Stretch) -> Accidents:
        segments, bounds_m = network.segments_between(stretch.axis_m[0], stretch.axis_m[-1])
        own = footprints.take(stretch.segment)
        points, at_points, areas = people.near(stretch, own.reach_m.max())
        rows = [np.empty((4, 0))]
        for hole, (footprint, scale_m) in enumerate(own):
            flat, counts = _within_reach(stretch, footprint, scale_m, points, at_points, areas)
            if len(flat):
                edges_m = _cell_edges_m(stretch, footprint, scale_m, len(flat), route_m)
                axis_m = (edges_m[:-1] + edges_m[1:]) / 2
                x, y = stretch.frame.flat(network.places_at(axis_m)).T.reshape(2, -1, _BLOCK_CELLS)
                killed = _fatalities(x, y, flat, counts @ periods.exposed, footprint, scale_m).round(FATALITY_DECIMALS)
                share = np.tile(periods.share, footprint.bearings) / footprint.bearings
                # A cell that lies on two segments is an accident of each.
                cuts_m = np.union1d(edges_m, bounds_m)
                cell, link = (at_m.searchsorted(cuts_m[:-1], side="right") - 1 for at_m in (edges_m, bounds_m))
                length_m = np.diff(cuts_m)
                case, piece = np.nonzero((killed[:, cell] > 0) & (length_m > _SLIVER_M))
                cell, fire = cell[piece], segments[link[piece]] * holes + hole
                rows.append(np.stack([axis_m[cell], killed[case, cell], length_m[piece] * share[case], fire]))
        columns = np.concatenate(rows, axis=1)
        axis_m, fatalities, length_m, fire = columns[:, np.argsort(columns[0], kind="stable")]
        return Accidents(axis_m, fatalities, length_m, fire.astype(np.int32))

    return Accidents.concatenated(in_parallel(on, stretches, "fatalities", progress))


def _periods(people: People, presence: Presence) -> _Periods:
    by_day, by_night = presence.exposed_by_day_and_night
    if by_day == by_night and all(np.array_equal(*counts.T) for counts in (people.people, people.cells.people)):
        return _Periods(np.ones(1), np.array([[by_day], [0]]))
    return _Periods(np.array([presence.day_share, 1 - presence.day_share]), np.diag([by_day, by_night]))


def _within_reach(
    stretch: Stretch, footprint: Footprint, scale_m: float, points: Array, at_points: Array, areas: PopulationCells
) -> tuple[Array, Array]:
    """The points within reach, in order of x, and their people. Areas are spread as finely as this fire needs."""
    reach_m, spacing_m = footprint.reach * scale_m, _PEOPLE_APART * scale_m
    if len(areas.people):
        areas = population_cells.subdivided(
            areas, _POINTS_A_CELL_SIDE * spacing_m, lambda at, radius_m: stretch.may_be_within(at, reach_m + radius_m)
        )
        spread, at_spread = population_cells.as_points(areas, spacing_m)
        points, at_points = np.concatenate([points, spread]), np.concatenate([at_points, at_spread])
    near = np.flatnonzero(stretch.may_be_within(points, reach_m))
    near = near[np.argsort(points[near, 0])]
    return points[near], at_points[near]


def _cell_edges_m(stretch: Stretch, footprint: Footprint, scale_m: float, points: int, route_m: float) -> Array:
    """The edges of the cells along a stretch, in whole blocks. Cells past the stretch's end have no length."""
    start_m, end_m, reach_m = stretch.axis_m[0], stretch.axis_m[-1], footprint.reach * scale_m
    seen_by_a_fire = points * 2 * reach_m / (end_m - start_m + 2 * reach_m)
    affordable_m = footprint.bearings * route_m * max(1 / _CELLS_A_HOLE, seen_by_a_fire / _PAIRS_A_HOLE)
    wanted_m = min(max(min(_FINEST * scale_m, 1.0), affordable_m), _COARSEST * scale_m)
    cell_m = _CELLS_M[np.abs(np.log(_CELLS_M / wanted_m)).argmin()]
    first = math.floor(start_m / cell_m)
    blocks = math.ceil((end_m / cell_m - first) / _BLOCK_CELLS + 1e-9)
    return np.asarray(np.clip((first + np.arange(blocks * _BLOCK_CELLS + 1)) * cell_m, start_m, end_m))


def _fatalities(x: Array, y: Array, points: Array, people: Array, footprint: Footprint, scale_m: float) -> Array:
    """The deaths by bearing and period, along one axis, and by release point.

    Release points come in blocks, each of which meets only the people within its reach.
    """
    reach_m = footprint.reach * scale_m
    middle_x, middle_y = (x[:, 0] + x[:, -1]) / 2, (y[:, 0] + y[:, -1]) / 2
    radius_m = reach_m + np.hypot(x - middle_x[:, None], y - middle_y[:, None]).max()
    first, last = np.searchsorted(points[:, 0], [middle_x - radius_m, middle_x + radius_m])
    block = np.repeat(np.arange(len(x)), last - first)
    point = np.arange(len(block)) + (last - np.cumsum(last - first))[block]
    east, north = points[:, 0].take(point) - middle_x.take(block), points[:, 1].take(point) - middle_y.take(block)
    near = np.flatnonzero(east**2 + north**2 < radius_m**2)
    block, point = block[near], point[near]
    chances_of, steps = (
        (_round_chances, math.sqrt(SQUARE_STEPS)) if footprint.bearings == 1 else (_chances_by_bearing, DISTANCE_STEPS)
    )
    steps_per_m = steps / reach_m
    cell_x, cell_y, point_x, point_y = (
        (metres * steps_per_m).astype(np.float32)
        for metres in (x - middle_x[:, None], y - middle_y[:, None], east[near, None], north[near, None])
    )
    killed = np.zeros((footprint.bearings, people.shape[1], *x.shape))
    for at in range(0, len(block), _PAIRS_AT_ONCE):
        some = slice(at, at + _PAIRS_AT_ONCE)
        starts = np.flatnonzero(np.diff(block[some], prepend=-1))
        pairs = len(block[some])
        layout = np.arange(pairs), np.append(starts, pairs)
        exposed = [csr_array((counts, *layout), (len(starts), pairs)) for counts in people[point[some]].T]
        to_x, to_y = point_x[some] - cell_x.take(block[some], axis=0), point_y[some] - cell_y.take(block[some], axis=0)
        for bearing, chances in enumerate(chances_of(footprint, to_x, to_y)):
            for period, by_block in enumerate(exposed):
                killed[bearing, period, block[some][starts]] += by_block @ chances
    return killed.reshape(-1, x.size)


def _round_chances(footprint: Footprint, x: Floats, y: Floats) -> Iterator[Floats]:
    """The chances of death at these offsets from a round fire, in units whose squares are steps of its table.

    It works in place, and so overwrites the offsets.
    """
    squares = np.square(x, out=x)
    squares += np.square(y, out=y)
    yield chance_by_square(footprint).take(squares.astype(np.intp), mode="clip")


def _chances_by_bearing(footprint: Footprint, x: Floats, y: Floats) -> Iterator[Floats]:
    """For each bearing, the chances of death at these offsets from the fire, which are in steps of its table.

    The first bearing is the x axis of the stretch's frame, which runs roughly along the pipe.
    """
    table = chance_by_angle_and_distance(footprint)
    angles = len(table) // 2
    row = np.floor(np.arctan2(y, x) * (angles / (2 * np.pi))).astype(np.intp) % angles
    index = row * table.shape[1] + np.minimum(np.sqrt(x**2 + y**2), DISTANCE_STEPS).astype(np.intp)
    for first_row in range(angles, 0, -angles // footprint.bearings):
        yield table[first_row:].take(index)
