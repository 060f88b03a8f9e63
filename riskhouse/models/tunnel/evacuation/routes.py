"""Who stands where on the train, when they step down, and which door they make for."""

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
class Setting:
    """All that an escape depends on, but for where the fire and the passages are."""

    train: Train
    plan: Evacuation
    smoke: Smoke
    upwind: int

    def seats_m(self, fire_position: float) -> Array:
        """From the fire, rear first."""
        return _seats_m(self.train.passengers, self.train.length_m, fire_position)

    @cached_property
    def turns(self) -> NDArray[np.intp]:
        """The order of stepping down. Every stretch of the train has early and late ones, without a random number."""
        return (np.arange(self.train.passengers) * _GOLDEN_RATIO % 1).argsort().argsort()

    @cached_property
    def down_s(self) -> Array:
        first_s, last_s = self.plan.alighting_s[0], self.plan.alighting_s[-1]
        return self.plan.alarm_s + first_s + (last_s - first_s) * self.turns / max(1, self.train.passengers - 1)


class Stop(NamedTuple):
    setting: Setting
    fire_position: float
    stop_offset: float
    spacing_m: float

    @property
    def a_passage_m(self) -> float:
        """From the fire."""
        return (0.5 - self.fire_position) * self.setting.train.length_m - self.stop_offset * self.spacing_m


class Party(NamedTuple):
    """Neighbours on the train who walk to one door."""

    setting: Setting
    direction: int
    fire_position: float
    seats: tuple[int, int]
    """The first, and one past the last."""

    @property
    def start_m(self) -> Array:
        return self.setting.seats_m(self.fire_position)[slice(*self.seats)]

    @property
    def down_s(self) -> Array:
        return self.setting.down_s[slice(*self.seats)]


@lru_cache(maxsize=100)
def _seats_m(count: int, length_m: float, fire_position: float) -> Array:
    return (((np.arange(count) + 0.5) / count - fire_position) * length_m).round(_DECIMALS)


def tracked_seats(party: Party) -> NDArray[np.bool_]:
    turns = party.setting.turns
    return np.asarray(turns[slice(*party.seats)] % math.ceil(len(turns) / _MOST_TRACKED) == 0)


def routes_of(stop: Stop) -> Iterator[tuple[Party, float]]:
    """Each party with its door, from the train's rear to its front."""
    setting, seats_m = stop.setting, stop.setting.seats_m(stop.fire_position)
    against_flow = setting.plan.escape == "against_flow"
    direction = np.full(len(seats_m), setting.upwind) if against_flow else np.where(seats_m < 0, -1, 1)
    passage = direction * np.ceil((direction * (seats_m - stop.a_passage_m) / stop.spacing_m).round(9))
    breaks = np.flatnonzero((np.diff(passage) != 0) | (np.diff(direction) != 0)) + 1
    for first, last in pairwise([0, *breaks.tolist(), len(seats_m)]):
        party = Party(setting, int(direction[first]), stop.fire_position, (first, last))
        yield party, round(float(stop.a_passage_m + passage[first] * stop.spacing_m), _DECIMALS)
