"""Everyone's way from the train through a door, for many stops of the train at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.parallel import in_forks
from riskhouse.models.tunnel.evacuation.keys import LATEST_S
from riskhouse.models.tunnel.evacuation.routes import Party, Setting, Stop, routes_of, tracked_seats
from riskhouse.models.tunnel.evacuation.speeds import times_through_door_s
from riskhouse.models.tunnel.evacuation.stepping import Column
from riskhouse.models.tunnel.evacuation.walking import Walk, clock_s, walk

_PEOPLE_AT_ONCE = 40_000  # more would spill from the cache
_ARRIVALS_AT_ONCE = 1_000_000


class Passage(NamedTuple):
    """A party's way through one door."""

    party: Party
    door_m: float
    walk: Walk
    arrival_s: Array
    out_s: Array
    gas_dose: Array
    heat_dose: Array

    @property
    def dose(self) -> Array:
        return np.maximum(self.gas_dose, self.heat_dose)


def escapes(stops: Iterable[Stop], progress: Callable[[str], None]) -> dict[Stop, list[Passage]]:
    """For each stop, its parties from the train's rear to its front."""
    routes = {stop: list(routes_of(stop)) for stop in stops}
    doors_m: dict[tuple[Setting, int], dict[Party, set[float]]] = defaultdict(lambda: defaultdict(set))
    for route in routes.values():
        for party, door_m in route:
            doors_m[party.setting, party.direction][party].add(door_m)
    in_step: dict[tuple[str, bool], dict[Party, set[float]]] = defaultdict(dict)
    for (setting, _), parties in doors_m.items():
        in_step[setting.plan.model_dump_json(exclude={"escape", "weights"}), setting.smoke.smooth] |= parties
    batches = [batch for parties in in_step.values() for batch in _batches(parties)]
    batches.sort(key=_person_metres, reverse=True)  # or one core would be left alone with the longest
    passages = {
        (passage.party, passage.door_m): passage
        for batch, done in zip(batches, in_forks(_escape, batches, "evacuating", progress), strict=True)
        for passage in _passages(batch, *done)
    }
    return {stop: [passages[way] for way in route] for stop, route in routes.items()}


def _batches(parties: Mapping[Party, set[float]]) -> Iterator[dict[Party, set[float]]]:
    batch: dict[Party, set[float]] = {}
    people = arrivals = 0
    for party, doors_m in parties.items():
        if people > _PEOPLE_AT_ONCE or arrivals > _ARRIVALS_AT_ONCE:
            yield batch
            batch, people, arrivals = {}, 0, 0
        batch[party] = doors_m
        people, arrivals = people + len(party.down_s), arrivals + len(party.down_s) * len(doors_m)
    yield batch


def _person_metres(batch: Mapping[Party, set[float]]) -> float:
    return sum(len(party.down_s) * max(map(abs, doors_m)) for party, doors_m in batch.items())


def _escape(parties: Mapping[Party, set[float]]) -> tuple[list[Walk], Array]:
    """Of parties that can take the same time steps: their walks, and the rows of `_through_doors`."""
    first = next(iter(parties)).setting
    ends_s = clock_s(first.plan, first.smoke.smooth)
    columns = [
        Column(
            party.setting.smoke,
            party.direction,
            party.direction * party.start_m,
            party.down_s,
            np.sort(party.direction * np.array(list(doors_m))),
            tracked_seats(party),
        )
        for party, doors_m in parties.items()
    ]
    walks, arrivals = zip(*walk(columns, first.plan, ends_s), strict=True)
    by_setting = groupby(zip(parties, columns, arrivals, strict=True), lambda one: one[0].setting)
    return list(walks), np.concatenate([_through_doors(list(alike), ends_s) for _, alike in by_setting], axis=1)


def _passages(parties: Mapping[Party, set[float]], walks: Sequence[Walk], results: Array) -> Iterator[Passage]:
    first = 0
    for (party, doors_m), one in zip(parties.items(), walks, strict=True):
        size = len(party.down_s)
        for door_m in sorted(doors_m, reverse=party.direction < 0):
            yield Passage(party, door_m, one, *results[:, first : first + size])
            first += size


def _through_doors(walked: Sequence[tuple[Party, Column, Array]], ends_s: Array) -> Array:
    """Of parties in one setting, by party, door and person: when they arrive and are through, and their two doses."""
    setting = walked[0][0].setting
    plan, smoke = setting.plan, setting.smoke
    ways = [
        (party, party.direction * door_m, arrivals[:, at])
        for party, column, arrivals in walked
        for at, door_m in enumerate(column.doors_m.tolist())
    ]
    arrival_s, *doses = np.concatenate([arrivals for *_, arrivals in ways], axis=1)
    sizes = [len(party.down_s) for party, *_ in ways]
    splits = np.cumsum(sizes)[:-1]
    _require_in_time(arrival_s)
    out_s = np.concatenate([times_through_door_s(one, plan.door_width_m) for one in np.split(arrival_s, splits)])
    _require_in_time(out_s)
    taken = doses + smoke.standing_doses(ends_s, np.repeat([way[1] for way in ways], sizes), arrival_s, out_s)
    if plan.dose_aboard:
        seats_m = np.concatenate([np.tile(one.direction * one.start_m, len(one.doors_m)) for _, one, _ in walked])
        until_s = np.concatenate([np.tile(one.down_s, len(one.doors_m)) for _, one, _ in walked])
        from_ignition_s = np.arange(0, until_s.max() + 2 * plan.time_step_s, plan.time_step_s)
        taken += smoke.standing_doses(from_ignition_s, seats_m, np.zeros_like(until_s), until_s)
    return np.stack([arrival_s, out_s, *taken])


def _require_in_time(time_s: Array) -> None:
    if time_s.max() > LATEST_S:
        raise StudyRefusedError(
            msg(
                "evacuation.too_long",
                "some people are not out {hours} hours after ignition, which is the limit. Check the units of the "
                "spacings, the speeds and the times.",
                hours=LATEST_S // 3600,
            )
        )
