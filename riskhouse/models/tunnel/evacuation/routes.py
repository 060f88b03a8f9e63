"""Who stands where on the train, when they alight, and which cross passage they make for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array
from riskhouse.models.tunnel.evacuation.keys import Evacuation, Train
from riskhouse.models.tunnel.smoke.field import Smoke

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
_MOST_TRACKED = 24
_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class EvacuationSetup:
    """All that an evacuation depends on, but for where the fire and the cross passages are."""

    train: Train
    plan: Evacuation
    smoke: Smoke
    upwind: int

    def seats_m(self, fire_position: float) -> Array:
        """Each passenger's distance from the fire, rear first."""
        return _seats_m(self.train.passengers, self.train.length_m, fire_position)

    @cached_property
    def alighting_order(self) -> NDArray[np.intp]:
        """Each passenger's turn to alight. Every stretch of the train has early and late ones, without randomness."""
        return (np.arange(self.train.passengers) * _GOLDEN_RATIO % 1).argsort().argsort()

    @cached_property
    def down_s(self) -> Array:
        first_s, last_s = self.plan.alighting_s[0], self.plan.alighting_s[-1]
        return (
            self.plan.alarm_s + first_s + (last_s - first_s) * self.alighting_order / max(1, self.train.passengers - 1)
        )


class TrainStop(NamedTuple):
    """Where the train stands between two cross passages, and where on it the fire is."""

    setup: EvacuationSetup
    fire_position: float
    stop_offset: float
    spacing_m: float

    @property
    def cross_passage_m(self) -> float:
        """The position of one cross passage, from the fire. The others lie whole spacings from it."""
        return (0.5 - self.fire_position) * self.setup.train.length_m - self.stop_offset * self.spacing_m


class Group(NamedTuple):
    """Neighbours on the train who walk to one door."""

    setup: EvacuationSetup
    direction: int
    fire_position: float
    seats: tuple[int, int]
    """The first seat, and one past the last."""

    @property
    def start_m(self) -> Array:
        return self.setup.seats_m(self.fire_position)[slice(*self.seats)]

    @property
    def down_s(self) -> Array:
        return self.setup.down_s[slice(*self.seats)]


@lru_cache(maxsize=100)
def _seats_m(count: int, length_m: float, fire_position: float) -> Array:
    return (((np.arange(count) + 0.5) / count - fire_position) * length_m).round(_DECIMALS)


def tracked_seats(group: Group) -> NDArray[np.bool_]:
    """A mask of the group's passengers whose tracks are kept for the chart."""
    alighting_order = group.setup.alighting_order
    return np.asarray(alighting_order[slice(*group.seats)] % math.ceil(len(alighting_order) / _MOST_TRACKED) == 0)


def routes_of(stop: TrainStop) -> Iterator[tuple[Group, float]]:
    """Each group with the position of its door, from the train's rear to its front."""
    setup, seats_m = stop.setup, stop.setup.seats_m(stop.fire_position)
    against_flow = setup.plan.escape == "against_flow"
    direction = np.full(len(seats_m), setup.upwind) if against_flow else np.where(seats_m < 0, -1, 1)
    cross_passage = direction * np.ceil((direction * (seats_m - stop.cross_passage_m) / stop.spacing_m).round(9))
    breaks = np.flatnonzero((np.diff(cross_passage) != 0) | (np.diff(direction) != 0)) + 1
    for first, last in pairwise([0, *breaks.tolist(), len(seats_m)]):
        group = Group(setup, int(direction[first]), stop.fire_position, (first, last))
        yield group, round(float(stop.cross_passage_m + cross_passage[first] * stop.spacing_m), _DECIMALS)
