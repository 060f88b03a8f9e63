"""A route without the detail that no fire can tell apart: a survey may have a vertex a metre, and a feature a joint."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from riskhouse.models.core.arrays import Array
from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.route.network import Edges, Link, Network, edges_of

_TIGHTEST = 0.001  # of the largest fire's scale
_LONGEST_EDGE_M = 3000.0


def smooth_edges(network: Network, fires: Fires) -> Edges:
    """The route as few edges: within 0.1% of a fire's scale of the pipe, or 1% where it wiggles over a tenth of it."""
    return edges_of(smoothed(merged(network, fires.signature), fires, wiggle=0.1, loosest=0.01)[0])


def merged(network: Network, by_segment: Array) -> list[Link]:
    """The links, with neighbours in a run joined where their rows in `by_segment` are equal.

    A joined link has the segment of its first part.
    """
    kind = np.unique(by_segment, axis=0, return_inverse=True)[1].ravel()
    runs = network.run_at(np.array([link.axis_m[0] for link in network.links]))
    lines = []
    for _, group in groupby(zip(network.links, runs, strict=True), lambda pair: (kind[pair[0].segment], pair[1])):
        first, *rest = (link for link, _ in group)
        places = np.concatenate([first.places, *(link.places[1:] for link in rest)])
        lines.append(Link(places, np.concatenate([first.axis_m, *(link.axis_m[1:] for link in rest)]), first.segment))
    return lines


def smoothed(lines: Sequence[Link], fires: Fires, wiggle: float, loosest: float) -> tuple[list[Link], list[float]]:
    """Each line with fewer vertices, and how far it strays from the pipe at most, in m.

    As in Douglas and Peucker's method, but a vertex is compared with the point of the same chainage, so that pipe which
    doubles back is not lost. An edge of `wiggle` times the fire's scale may stray by `loosest` of it, longer ones less.
    """
    counts = [len(line.axis_m) for line in lines]
    places, axis_m = np.concatenate([line.places for line in lines]), np.concatenate([line.axis_m for line in lines])
    scale_m = np.repeat(fires.footprints.scale_m.max(axis=1)[[line.segment for line in lines]], counts)
    ends = np.cumsum(counts)
    kept, stray_m = np.zeros(len(axis_m), bool), np.zeros(len(axis_m))
    kept[ends - 1] = kept[ends - counts] = True
    undecided = np.flatnonzero(~kept)
    while len(undecided):
        corners = np.flatnonzero(kept)
        edge = np.searchsorted(corners, undecided)
        before, after = corners[edge - 1], corners[edge]
        length_m, chord = axis_m[after] - axis_m[before], places[after] - places[before]
        share = (axis_m[undecided] - axis_m[before]) / length_m
        stray_m[undecided] = np.linalg.norm(places[undecided] - places[before] - share[:, None] * chord, axis=1)
        allowed_m = scale_m[undecided] * np.clip(
            loosest * (wiggle * scale_m[undecided] / length_m) ** 2, _TIGHTEST, loosest
        )
        halve = (length_m > _LONGEST_EDGE_M) | (length_m > 2 * np.linalg.norm(chord, axis=1))
        excess = np.where(halve, 2 - np.abs(share - 0.5), stray_m[undecided] / allowed_m)
        starts = np.flatnonzero(np.diff(edge, prepend=-1))
        worst = np.repeat(np.maximum.reduceat(excess, starts), np.diff(starts, append=len(edge)))
        kept[undecided[(excess == worst) & (worst > 1)]] = True
        undecided = undecided[(worst > 1) & ~kept[undecided]]
    smooth = [
        Link(line.places[keep], line.axis_m[keep], line.segment)
        for line, keep in zip(lines, np.split(kept, ends[:-1]), strict=True)
    ]
    return smooth, np.maximum.reduceat(stray_m * ~kept, ends - counts).tolist()
