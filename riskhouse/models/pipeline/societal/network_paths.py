"""The paths on which a kilometre can lie in a network: along a run, or turning off at a junction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from riskhouse.models.pipeline.route.network import KILOMETRE_M, Network
from riskhouse.models.pipeline.societal.accidents import Accidents

_BRANCHES = (16, 8, 4, 2, 1)  # tried from each side of a junction: as many as can be afforded
_MOST_PATHS = 1500

Leg = tuple[float, float]
"""The start and end of a piece of a path, on the network's axis. It may run backwards."""


@dataclass(frozen=True)
class NetworkPath:
    legs: Sequence[Leg]

    @property
    def length_m(self) -> float:
        return sum(abs(end_m - start_m) for start_m, end_m in self.legs)

    def between(self, from_m: float, to_m: float) -> "NetworkPath":
        """The path between two distances along this one."""
        legs, along_m = [], 0.0
        for start_m, end_m in self.legs:
            length_m, way = abs(end_m - start_m), 1 if end_m > start_m else -1
            first_m, last_m = max(from_m - along_m, 0), min(to_m - along_m, length_m)
            if first_m < last_m:
                legs.append((start_m + way * first_m, start_m + way * last_m))
            along_m += length_m
        return NetworkPath(legs)

    def accidents(self, on_network: Accidents) -> Accidents:
        """The accidents on this path, placed by their distance along it, and in no order."""
        legs, along_m = [], 0.0
        for start_m, end_m in self.legs:
            on_leg = on_network.between(*sorted((start_m, end_m)))
            legs.append(on_leg._replace(axis_m=along_m + np.abs(on_leg.axis_m - start_m)))
            along_m += abs(end_m - start_m)
        return Accidents.concatenated(legs)


def network_paths(network: Network) -> tuple[list[NetworkPath], int]:
    """Paths that hold every kilometre of the network, and the number of junctions not searched fully.

    At those junctions too many branches lead on, so some kilometres through them are on no path.
    """
    paths, turns = [NetworkPath([(run.start_m, run.end_m)]) for run in network.runs], []
    for end, others in enumerate(network.meeting):
        for other in others:
            if other < end or _goes_on(network, end) == other:
                continue
            if other // 2 != end // 2:
                back, ahead = (
                    list(islice(_branches(network, at, to), _BRANCHES[0] + 1))
                    for at, to in ((end, other), (other, end))
                )
                turns.append((min(end, *others), back, ahead))
            elif (ring := NetworkPath([_leg(network, end)] * 2)).length_m > 2 * KILOMETRE_M:  # on over where it closes
                paths.append(ring.between(ring.length_m / 2 - KILOMETRE_M, ring.length_m / 2 + KILOMETRE_M))
    affordable = max(_MOST_PATHS, 2 * len(turns), sum(path.length_m for path in paths) / KILOMETRE_M / 2)
    counts = {most: sum(len(back[:most]) * len(ahead[:most]) for _, back, ahead in turns) for most in _BRANCHES}
    most = next(most for most, count in counts.items() if count <= affordable)
    for _, back, ahead in turns:
        paths += [path for sides in product(back[:most], ahead[:most]) for path in _through(network, *sides)]
    return paths, len({junction for junction, back, ahead in turns if max(len(back), len(ahead)) > most})


def _goes_on(network: Network, end: int) -> int | None:
    """The end with which the run of a link's end goes on; None where the run ends."""
    link, step = (end // 2, 1) if end % 2 else (end // 2 - 1, -1)
    return end + step if link in network.chained else None


def _through(network: Network, back: list[int], ahead: list[int]) -> list[NetworkPath]:
    """The paths through a junction along two branches. Where those meet again in a loop, no pipe counts twice."""

    def without(entries: list[int], taken: list[int]) -> list[int]:
        links = {entry // 2 for entry in taken}
        return entries[: next((at for at, entry in enumerate(entries) if entry // 2 in links), None)]

    sides = {(tuple(back), tuple(without(ahead, back))), (tuple(without(back, ahead)), tuple(ahead))}
    paths = []
    for pair in sorted(sides):
        before, after = (
            NetworkPath([_leg(network, entry) for entry in side]).between(0, KILOMETRE_M).legs for side in pair
        )
        paths.append(NetworkPath(_merged([*((end_m, start_m) for start_m, end_m in reversed(before)), *after])))
    return paths


def _merged(legs: list[Leg]) -> list[Leg]:
    merged = legs[:1]
    for start_m, end_m in legs[1:]:
        goes_on = abs(start_m - merged[-1][1]) < 1e-6
        merged[-1:] = [(merged[-1][0], end_m)] if goes_on else [merged[-1], (start_m, end_m)]
    return merged


def _branches(network: Network, first: int, barred: int) -> Iterator[list[int]]:
    """The branches from an end, straightest first: the ends at which each enters its links, for up to a kilometre."""
    waiting = [[first]]
    while waiting:
        way = waiting.pop()
        taken = {entry // 2 for entry in (*way, barred)}
        onward = [entry for entry in network.meeting[way[-1] ^ 1] if entry // 2 not in taken]
        if onward and NetworkPath([_leg(network, entry) for entry in way]).length_m < KILOMETRE_M:
            waiting += [[*way, entry] for entry in sorted(onward, key=lambda at: at == _goes_on(network, way[-1] ^ 1))]
        else:
            yield way


def _leg(network: Network, entry: int) -> Leg:
    start_m, end_m = network.links[entry // 2].axis_m[[0, -1]].tolist()
    return (end_m, start_m) if entry % 2 else (start_m, end_m)
