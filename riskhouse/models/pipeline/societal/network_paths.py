"""The ways in which a kilometre can lie on a network: along a run, or turning off at a junction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from riskhouse.models.pipeline.route.network import KILOMETRE_M, Network
from riskhouse.models.pipeline.societal.accidents import Accidents

_WAYS_ON = (16, 8, 4, 2, 1)  # tried from each side of a junction: as many as can be afforded
_MOST_WALKS = 1500

Leg = tuple[float, float]
"""From and to, on the network's axis. It may run backwards."""


@dataclass(frozen=True)
class Walk:
    legs: Sequence[Leg]

    @property
    def length_m(self) -> float:
        return sum(abs(end_m - start_m) for start_m, end_m in self.legs)

    def part(self, from_m: float, to_m: float) -> "Walk":
        legs, walked_m = [], 0.0
        for start_m, end_m in self.legs:
            length_m, way = abs(end_m - start_m), 1 if end_m > start_m else -1
            first_m, last_m = max(from_m - walked_m, 0), min(to_m - walked_m, length_m)
            if first_m < last_m:
                legs.append((start_m + way * first_m, start_m + way * last_m))
            walked_m += length_m
        return Walk(legs)

    def accidents(self, on_network: Accidents) -> Accidents:
        """Placed by the distance walked, and in no order."""
        legs, walked_m = [], 0.0
        for start_m, end_m in self.legs:
            on_leg = on_network.between(*sorted((start_m, end_m)))
            legs.append(on_leg._replace(axis_m=walked_m + np.abs(on_leg.axis_m - start_m)))
            walked_m += abs(end_m - start_m)
        return Accidents.joined(legs)


def walks_on(network: Network) -> tuple[list[Walk], int]:
    """Every kilometre is part of one of them; but for some at the counted junctions, from which too many ways lead."""
    walks, turns = [Walk([(run.start_m, run.end_m)]) for run in network.runs], []
    for end, others in enumerate(network.meeting):
        for other in others:
            if other < end or _goes_on(network, end) == other:
                continue
            if other // 2 != end // 2:
                back, ahead = (
                    list(islice(_ways(network, at, to), _WAYS_ON[0] + 1)) for at, to in ((end, other), (other, end))
                )
                turns.append((min(end, *others), back, ahead))
            elif (ring := Walk([_leg(network, end)] * 2)).length_m > 2 * KILOMETRE_M:  # on over where it closes
                walks.append(ring.part(ring.length_m / 2 - KILOMETRE_M, ring.length_m / 2 + KILOMETRE_M))
    affordable = max(_MOST_WALKS, 2 * len(turns), sum(walk.length_m for walk in walks) / KILOMETRE_M / 2)
    counts = {most: sum(len(back[:most]) * len(ahead[:most]) for _, back, ahead in turns) for most in _WAYS_ON}
    most = next(most for most, count in counts.items() if count <= affordable)
    for _, back, ahead in turns:
        walks += [walk for sides in product(back[:most], ahead[:most]) for walk in _through(network, *sides)]
    return walks, len({junction for junction, back, ahead in turns if max(len(back), len(ahead)) > most})


def _goes_on(network: Network, end: int) -> int | None:
    """The end with which its run goes on."""
    link, step = (end // 2, 1) if end % 2 else (end // 2 - 1, -1)
    return end + step if link in network.chained else None


def _through(network: Network, back: list[int], ahead: list[int]) -> list[Walk]:
    """Both sides of a junction. Where they meet again around a loop, no pipe may count twice."""

    def without(entries: list[int], taken: list[int]) -> list[int]:
        links = {entry // 2 for entry in taken}
        return entries[: next((at for at, entry in enumerate(entries) if entry // 2 in links), None)]

    sides = {(tuple(back), tuple(without(ahead, back))), (tuple(without(back, ahead)), tuple(ahead))}
    walks = []
    for pair in sorted(sides):
        before, after = (Walk([_leg(network, entry) for entry in side]).part(0, KILOMETRE_M).legs for side in pair)
        walks.append(Walk(_merged([*((end_m, start_m) for start_m, end_m in reversed(before)), *after])))
    return walks


def _merged(legs: list[Leg]) -> list[Leg]:
    merged = legs[:1]
    for start_m, end_m in legs[1:]:
        goes_on = abs(start_m - merged[-1][1]) < 1e-6
        merged[-1:] = [(merged[-1][0], end_m)] if goes_on else [merged[-1], (start_m, end_m)]
    return merged


def _ways(network: Network, first: int, barred: int) -> Iterator[list[int]]:
    """The ends at which a way enters its links, until it is a kilometre long or the pipe ends. Straightest first."""
    waiting = [[first]]
    while waiting:
        way = waiting.pop()
        taken = {entry // 2 for entry in (*way, barred)}
        onward = [entry for entry in network.meeting[way[-1] ^ 1] if entry // 2 not in taken]
        if onward and Walk([_leg(network, entry) for entry in way]).length_m < KILOMETRE_M:
            waiting += [[*way, entry] for entry in sorted(onward, key=lambda at: at == _goes_on(network, way[-1] ^ 1))]
        else:
            yield way


def _leg(network: Network, entry: int) -> Leg:
    start_m, end_m = network.links[entry // 2].axis_m[[0, -1]].tolist()
    return (end_m, start_m) if entry % 2 else (start_m, end_m)
