"""Streams of people walk until all are at their doors, and each arrival is recorded."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from riskhouse.models.core.arrays import Array
from riskhouse.models.tunnel.evacuation.keys import LATEST_S, Evacuation
from riskhouse.models.tunnel.evacuation.stepping import Evacuees, Stream, steps

_STEPS_AT_ONCE = 16
_LENGTHENING_S, _LONGEST_STEPS = 600, 5


class Tracks(NamedTuple):
    """The positions over time of one stream's tracked people."""

    track_s: Array
    track_m: Array
    """By time and tracked person."""
    steps: int
    """Time steps taken, times people."""


def clock_s(plan: Evacuation, lengthening: bool) -> Array:
    """The ends of the time steps from the alarm on. With `lengthening`, steps grow to five times their first length."""
    even_s = plan.time_step_s * np.arange(math.ceil(LATEST_S / plan.time_step_s) + 1.0)
    if lengthening:
        growing_s = np.minimum(even_s, _LENGTHENING_S * math.log(_LONGEST_STEPS))
        even_s = _LENGTHENING_S * np.expm1(growing_s / _LENGTHENING_S) + _LONGEST_STEPS * (even_s - growing_s)
    times_s = plan.alarm_s + even_s
    return times_s[: np.searchsorted(times_s, LATEST_S) + 1]


def walk(streams: Sequence[Stream], plan: Evacuation, ends_s: Array) -> list[tuple[Tracks, Array]]:
    """Each stream's tracks and arrivals: the time, the FED of gas and that of heat, by door and person.

    The arrival of someone who is not there by LATEST_S is infinite.
    """
    sizes = np.array([len(one.start_m) for one in streams])
    # A last door that nobody reaches keeps people walking until their whole stream is there.
    doors_m = [np.repeat(np.append(one.doors_m, np.inf), len(one.start_m)) for one in streams]
    firsts, door_of_slot_m = np.cumsum([0, *map(len, doors_m)]), np.concatenate(doors_m)
    slot = np.concatenate([first + np.arange(size) for first, size in zip(firsts[:-1], sizes, strict=True)])
    people = Evacuees(
        stream=np.repeat(np.arange(len(streams)), sizes),
        down_s=np.concatenate([one.down_s for one in streams]),
        tracked=np.concatenate([one.tracked for one in streams]),
        place_m=np.concatenate([one.start_m for one in streams]),
        speed_m_per_s=np.full(len(slot), plan.walking_speed_m_per_s),
        gas_dose=np.zeros(len(slot)),
        heat_dose=np.zeros(len(slot)),
        door_m=door_of_slot_m[slot],
        slot=slot,
    )
    arrivals = np.full((3, len(door_of_slot_m)), np.inf)
    tracked_stream = people.stream[people.tracked]
    tracks_m, walking, blocks = [], np.ones(len(streams), bool), np.zeros(len(streams), int)
    for first in range(0, len(ends_s) - 1, _STEPS_AT_ONCE):
        times_s = ends_s[first : first + _STEPS_AT_ONCE + 1]
        for end_s, gas_per_s, heat_per_s in steps(people, list(compress(streams, walking)), plan, times_s):
            who = np.flatnonzero(people.place_m >= people.door_m)
            while len(who):
                early_s = (people.place_m[who] - people.door_m[who]) / people.speed_m_per_s[who]
                slot = people.slot[who]
                arrivals[0, slot] = end_s - early_s
                arrivals[1, slot] = people.gas_dose[who] - gas_per_s[who] * early_s
                arrivals[2, slot] = people.heat_dose[who] - heat_per_s[who] * early_s
                people.slot[who] = slot = slot + sizes[people.stream[who]]
                people.door_m[who] = door_of_slot_m[slot]
                who = who[people.place_m[who] >= people.door_m[who]]
        tracks_m.append(np.full(len(tracked_stream), np.nan, np.float32))
        tracks_m[-1][walking[tracked_stream]] = people.place_m[people.tracked]
        blocks += walking
        walking = np.bincount(people.stream, np.isfinite(people.door_m), len(streams)) > 0
        if not walking.any():
            break
        if not (going_on := walking[people.stream]).all():
            people = people.only(going_on)
    track_s, track_m = np.append(ends_s[_STEPS_AT_ONCE:-1:_STEPS_AT_ONCE], ends_s[-1]), np.array(tracks_m, float)
    return [
        (
            Tracks(track_s[:count], track_m[:count, tracked_stream == at], int(size * count * _STEPS_AT_ONCE)),
            arrivals[:, firsts[at] : firsts[at + 1] - size].reshape(3, -1, size),
        )
        for at, (size, count) in enumerate(zip(sizes, blocks, strict=True))
    ]
