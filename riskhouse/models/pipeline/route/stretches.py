"""The unit of work: a few km of one size of pipe that keep roughly to one direction, in flat metres of their own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array
from riskhouse.models.core.inputs import Arrays
from riskhouse.models.pipeline.cached_arrays import split
from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.route.coordinates import LocalFrame, Surface
from riskhouse.models.pipeline.route.network import Link, Network
from riskhouse.models.pipeline.route.smoothing import merged, smoothed

_LONGEST_M = 6000.0
_WIDEST_TURN = math.radians(60)
_OF_EACH = ("count", "segment", "origin", "axes", "slack_m")


@dataclass(frozen=True)
class Stretch(Link):
    """A smooth line that the pipe keeps close to. In its frame x rises all along it, and its slope is limited."""

    frame: LocalFrame
    flat: Array
    slack_m: float
    """The furthest that the pipe strays from this line."""

    @property
    def radius_m(self) -> float:
        """The radius of the sphere around the frame's origin that holds the stretch."""
        return float(np.hypot(*self.flat.T).max()) + self.slack_m

    @cached_property
    def slant(self) -> float:
        """The most by which a point's distance from the stretch in y can exceed that at right angles, as a factor."""
        run_m, rise_m = np.diff(self.flat, axis=0).T
        return float((np.hypot(run_m, rise_m) / run_m).max())

    def y_at(self, x: Array) -> Array:
        return np.interp(x, *self.flat.T)

    def may_be_within(self, flat: Array, distance_m: Array | float) -> NDArray[np.bool_]:
        """Whether each point may lie within a distance of the pipe. It never says no wrongly."""
        (x, y), distance_m = flat.T, distance_m + self.slack_m
        abreast = (x >= self.flat[0, 0] - distance_m) & (x <= self.flat[-1, 0] + distance_m)
        return np.asarray(abreast & (np.abs(y - self.y_at(x)) <= self.slant * distance_m))


def stretches_of(network: Network, fires: Fires) -> list[Stretch]:
    lines, slack_m = smoothed(merged(network, fires.footprints.signature), fires, wiggle=0.3, loosest=0.1)
    return [stretch for pair in zip(lines, slack_m, strict=True) for stretch in _cut(*pair, network.surface)]


def stretches_to_arrays(stretches: Sequence[Stretch]) -> Arrays:
    along = {name: np.concatenate([getattr(one, name) for one in stretches]) for name in ("places", "axis_m", "flat")}
    each = [(len(one.axis_m), one.segment, *one.frame, one.slack_m) for one in stretches]
    return along | dict(zip(_OF_EACH, map(np.array, zip(*each, strict=True)), strict=True))


def stretches_from_arrays(arrays: Arrays) -> list[Stretch]:
    along = (split(arrays[name], arrays["count"]) for name in ("places", "axis_m", "flat"))
    return [
        Stretch(places, axis_m, int(segment), LocalFrame(origin, axes), flat, float(slack_m))
        for places, axis_m, flat, _, segment, origin, axes, slack_m in zip(
            *along, *map(arrays.__getitem__, _OF_EACH), strict=True
        )
    ]


def _cut(link: Link, slack_m: float, surface: Surface) -> Iterator[Stretch]:
    steps, up = np.diff(link.places, axis=0), surface.up(link.places[1:-1])
    turns = np.arctan2((np.cross(steps[:-1], steps[1:]) * up).sum(axis=1), (steps[:-1] * steps[1:]).sum(axis=1))
    headings = np.append(0, np.cumsum(turns))
    cuts, low, high = [0], 0.0, 0.0
    for edge, heading in enumerate(headings.tolist()):
        low, high = min(low, heading), max(high, heading)
        if high - low > _WIDEST_TURN or link.axis_m[edge + 1] - link.axis_m[cuts[-1]] > _LONGEST_M:
            cuts.append(edge)
            low = high = heading
    for first, last in pairwise([*cuts, len(steps)]):
        places = link.places[first : last + 1]
        turn = (headings[first:last].min() + headings[first:last].max()) / 2 - headings[first]
        frame = _frame(surface, (places[0] + places[-1]) / 2, steps[first], turn)
        yield Stretch(places, link.axis_m[first : last + 1], link.segment, frame, frame.flat(places), slack_m)


def _frame(surface: Surface, origin: Array, direction: Array, turn: float) -> LocalFrame:
    up = surface.up(origin)
    left = np.cross(up, direction)
    left /= np.linalg.norm(left)
    ahead = np.cross(left, up)
    cosine, sine = math.cos(turn), math.sin(turn)
    return LocalFrame(origin, np.array([cosine * ahead + sine * left, cosine * left - sine * ahead]))
