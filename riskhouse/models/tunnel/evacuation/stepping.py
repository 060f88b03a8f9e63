"""People take their time steps, all of them at once: through smoke, in a crowd.

Distances here rise in the direction in which they walk.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array, Index
from riskhouse.models.tunnel.evacuation.keys import Evacuation
from riskhouse.models.tunnel.evacuation.speeds import SMOKE_SPEEDS, crowd_speed_m_per_s
from riskhouse.models.tunnel.smoke.field import Smoke

AIR_CELL_M = 2.0
CROWD_CELL_M = 3.0


class Stream(NamedTuple):
    """People who make for the same door. They walk alike wherever it is, so one run serves every place for it."""

    smoke: Smoke
    direction: int
    """1 if they walk towards the train's front, else -1."""
    start_m: Array
    down_s: Array
    doors_m: Array
    """The places of the door, in rising order."""
    tracked: NDArray[np.bool_]


@dataclass
class Evacuees:
    """The state of everyone who is still walking, as one array for each quantity."""

    stream: Index
    down_s: Array
    tracked: NDArray[np.bool_]
    place_m: Array
    speed_m_per_s: Array
    gas_dose: Array
    heat_dose: Array
    door_m: Array
    slot: Index
    """The index at which each person's next arrival is recorded."""

    def only(self, mask: NDArray[np.bool_]) -> "Evacuees":
        return Evacuees(*(getattr(self, one.name)[mask] for one in fields(self)))


def steps(
    people: Evacuees, streams: Sequence[Stream], plan: Evacuation, times_s: Array
) -> Iterator[tuple[float, Array, Array]]:
    """Move everyone through these steps. Each gives its end, and each person's doses per second within it."""
    sizes = np.array([len(one.start_m) for one in streams])
    firsts = sizes.cumsum() - sizes
    rear_m = np.minimum.reduceat(people.place_m, firsts)
    front_m = np.maximum.reduceat(people.place_m, firsts) + plan.walking_speed_m_per_s * (times_s[-1] - times_s[0])
    # Each stream counts its crowd on a stretch of its own in one long row of cells.
    first_cells = np.floor(rear_m / CROWD_CELL_M) - 1
    cells = np.ceil(front_m / CROWD_CELL_M) + 3 - first_cells
    cell_shift = np.repeat(cells.cumsum() - cells - first_cells, sizes)
    tables, node_shifts = _air_tables(streams, rear_m, front_m, plan, (times_s[:-1] + times_s[1:]) / 2)
    node_shift = np.repeat(node_shifts, sizes)
    last_down_s, all_cells = people.down_s.max(), int(cells.sum())

    for start_s, end_s, table, slopes in zip(times_s[:-1], times_s[1:], tables, np.diff(tables), strict=True):
        step_s = end_s - start_s
        present = np.clip((end_s - people.down_s) / step_s, 0, 1) if start_s < last_down_s else None
        walked_s = step_s if present is None else step_s * present
        midway_m = people.place_m + people.speed_m_per_s * (walked_s / 2)
        node, past = _cells(midway_m, AIR_CELL_M, node_shift)
        gas_per_s, heat_per_s, speed_m_per_s = (_linear(table[at], slopes[at], node, past) for at in range(3))
        crowd_per_m2 = _crowd_per_m2(midway_m, cell_shift, present, all_cells, plan.walkway_width_m)
        np.minimum(speed_m_per_s, crowd_speed_m_per_s(crowd_per_m2), out=speed_m_per_s)
        people.speed_m_per_s = np.maximum(speed_m_per_s, plan.floor_m_per_s, out=speed_m_per_s)
        people.place_m += speed_m_per_s * walked_s
        people.gas_dose += gas_per_s * walked_s
        people.heat_dose += heat_per_s * walked_s
        yield end_s, gas_per_s, heat_per_s


def _air_tables(
    streams: Sequence[Stream], rear_m: Array, front_m: Array, plan: Evacuation, time_s: Array
) -> tuple[Array, Array]:
    """The doses a second and the speed, by time along one long row of nodes; and each stream's 0 m in that row.

    Neighbouring streams that walk the same way through the same smoke share their nodes.
    """
    parts, shifts, used = [], np.zeros(len(streams)), 0
    for (smoke, direction), alike in groupby(range(len(streams)), lambda at: streams[at][:2]):
        sharing = list(alike)
        first_node = math.floor(rear_m[sharing].min() / AIR_CELL_M) - 1
        nodes_m = AIR_CELL_M * np.arange(first_node, math.ceil(front_m[sharing].max() / AIR_CELL_M) + 3.0)
        gas, heat, visibility_m = smoke.air_around(time_s, direction * nodes_m, AIR_CELL_M)
        speed_m_per_s = SMOKE_SPEEDS[plan.speed_in_smoke](plan.walking_speed_m_per_s, visibility_m)
        # Unknown air shows in the dose; it must not stop the clock.
        speed_m_per_s = np.maximum(np.fmin(speed_m_per_s, plan.walking_speed_m_per_s), plan.floor_m_per_s)
        parts.append(np.stack([gas / 60, heat / 60, speed_m_per_s], axis=1))
        shifts[sharing], used = used - first_node, used + len(nodes_m)
    return np.concatenate(parts, axis=2), shifts


def _cells(place_m: Array, cell_m: float, shift: Array) -> tuple[Index, Array]:
    """The cell of each place in its long row, and how far into that cell it lies."""
    place = place_m * (1 / cell_m)
    place += shift
    cell = np.floor(place)
    place -= cell
    return cell.astype(np.intp), place


def _linear(values: Array, slopes: Array, cell: Index, past: Array) -> Array:
    found = slopes.take(cell)
    found *= past
    found += values.take(cell)
    return found


def _crowd_per_m2(place_m: Array, shift: Array, present: Array | None, cells: int, walkway_width_m: float) -> Array:
    """The crowd's density around each person. Those ahead weigh more than those behind, else the crowd would clot.

    `present` is the share of the step that each spends on the walkway; None once all have stepped down.
    """
    cell, past = _cells(place_m, CROWD_CELL_M, shift)
    ahead = np.bincount(cell, past if present is None else present * past, cells)
    counts = np.bincount(cell, present, cells) - ahead
    counts[1:] += ahead[:-1]
    per_m2 = (counts[:-1] + counts[1:]) / (2 * CROWD_CELL_M * walkway_width_m)
    return _linear(per_m2, per_m2[1:] - per_m2[:-1], cell, past)
