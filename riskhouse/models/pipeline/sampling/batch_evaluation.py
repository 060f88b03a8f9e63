"""The figures of one geometry for many sets of frequencies at once.

`ignited` is always by sample, and by hole and cause as `ignited_per_km_year` gives it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array, Index
from riskhouse.models.core.curves.criteria import Criterion
from riskhouse.models.core.inputs import Arrays
from riskhouse.models.pipeline.geometry import Geometry
from riskhouse.models.pipeline.individual.risk import LEVELS_PER_YEAR, transects
from riskhouse.models.pipeline.societal.network_paths import Leg, Walk
from riskhouse.models.pipeline.societal.severity import against_line, highest

_TRANSECT_POINTS = 200
_MOST_BLOCKS = 4096


class Curves(NamedTuple):
    frequency_per_year: Array
    """By sample and n."""
    expected_fatalities_per_year: Array
    ratio: Array
    """By sample and criterion, over every step of the curve."""
    intolerable: NDArray[np.bool_]


def expected_fatalities(geometry: Geometry, ignited: Array) -> Array:
    parts = geometry.parts
    return np.asarray(parts.weights(ignited) @ (geometry.deaths_m[:, parts.hole] * parts.factors).sum(axis=0))


def safety_distances(geometry: Geometry, ignited: Array, segments: Sequence[int] | Index) -> Array:
    """In m, by sample, segment and level."""
    weights, levels = geometry.parts.weights(ignited), np.log(LEVELS_PER_YEAR)
    distances_m = np.zeros((len(ignited), len(segments), len(levels)))
    for index, segment in enumerate(segments):
        fires = geometry.unit_fires.of(np.array([segment]))
        at_m = np.unique(  # the last has no risk
            [scale_m * np.linspace(0, 1.01 * one.furthest_reach, _TRANSECT_POINTS) for one, scale_m in fires.footprints]
        )
        risk = weights @ transects(fires, at_m[None])[0].T
        outer = np.column_stack([(risk >= level).sum(axis=1) for level in LEVELS_PER_YEAR])
        inner = (outer - 1).clip(0)
        near, far = (np.log(np.take_along_axis(risk, at, axis=1) + 1e-300) for at in (inner, outer))
        share = np.divide(near - levels, near - far, out=np.zeros_like(near), where=near > far)
        distances_m[:, index] = at_m[inner] + share * (at_m[outer] - at_m[inner])
    return distances_m


def route_curves(geometry: Geometry, ignited: Array, n: Array, criteria: Sequence[Criterion]) -> Curves:
    weights = geometry.parts.weights(ignited)
    curves = _curves(*_telling_accidents(geometry, weights, n, criteria), weights, n, criteria)
    return curves._replace(expected_fatalities_per_year=expected_fatalities(geometry, ignited))


def worst_km_curves(geometry: Geometry, ignited: Array, n: Array, criteria: Sequence[Criterion]) -> Curves:
    """Each sample and criterion has its own worst kilometre. The curve is that of the first criterion."""
    weights, shape = geometry.parts.weights(ignited), (len(criteria), len(ignited))
    found = geometry.worst_kilometres([*criteria] or [None], weights)
    samples_on: dict[tuple[Leg, ...], list[int]] = {}
    for sample, walk in enumerate(found[0].walks):
        samples_on.setdefault(tuple(walk.legs), []).append(sample)
    frequency, expected = np.zeros((len(ignited), len(n))), np.zeros(len(ignited))
    for legs, samples in samples_on.items():
        frequency[samples], expected[samples], *_ = kilometre_curves(geometry, Walk(legs), weights[samples], n, ())
    judged = found[: len(criteria)]
    ratio = np.array([one.ratio for one in judged]).reshape(shape)
    return Curves(frequency, expected, ratio.T, np.array([one.intolerable for one in judged], bool).reshape(shape).T)


def kilometre_curves(
    geometry: Geometry, kilometre: Walk, weights: Array, n: Array, criteria: Sequence[Criterion]
) -> Curves:
    accidents = kilometre.accidents(geometry.accidents)
    return _curves(accidents.fatalities, accidents.by_part(geometry.parts), weights, n, criteria)


def _curves(tolls: Array, frequency: Array, weights: Array, n: Array, criteria: Sequence[Criterion]) -> Curves:
    """Of accidents with these tolls. `frequency` is by part and accident, for a weight of 1."""
    order = np.argsort(-tolls)
    tolls, frequency = tolls[order], frequency[:, order]
    n_or_more = np.pad(frequency.cumsum(axis=1), ((0, 0), (1, 0)))
    ratio, forbidden = np.zeros((2, len(weights), len(criteria)))
    for index, criterion in enumerate(criteria):
        ratios, too_large = against_line(tolls, n_or_more[:, 1:], criterion)
        ratio[:, index], forbidden[:, index] = highest(ratios[:, None], weights)[0], weights @ too_large
    at_n = n_or_more[:, np.searchsorted(-tolls, -n, side="right")]
    deaths = np.einsum("kn,n->k", frequency, tolls)
    return Curves(weights @ at_n, weights @ deaths, ratio, (ratio > 1) | (forbidden > 0))


def _telling_accidents(
    geometry: Geometry, weights: Array, n: Array, criteria: Sequence[Criterion]
) -> tuple[Array, Array]:
    """Tolls and frequencies for `_curves` that give the route's ratios, and its F at n, with far fewer accidents.

    Of millions of steps, most lie in a block that holds no n and no sample's highest ratio. Such a block counts as one
    accident with its lowest toll.
    """
    accidents, steps = geometry.accidents, geometry.steps
    size = len(steps.n) // _MOST_BLOCKS + 1
    block, lowest = steps.step // size, steps.n[::size]

    def summed() -> Arrays:
        parts = geometry.parts.by_fire(np.arange(geometry.footprints.scale_m.size))
        sums = [np.bincount(block, part[accidents.fire] * accidents.length_m, len(lowest)) for part in parts]
        return {"by_block": np.array(sums, np.float64)}

    by_block = geometry.cached(["blocks", size], summed, of_people=True)["by_block"]
    n_or_more, tops = by_block[:, ::-1].cumsum(axis=1)[:, ::-1], np.append(lowest[1:], steps.n[-1:])
    limits = [toll for line in criteria for toll in (line.min_fatalities, line.max_fatalities) if toll]
    telling = np.isin(np.arange(len(lowest)), lowest.searchsorted([*n, *limits], side="right") - 1)
    for line in criteria:
        seen = lowest >= line.min_fatalities
        frequency = weights @ n_or_more[:, seen]
        reached = (frequency * lowest[seen] ** -line.slope).max(axis=1, keepdims=True, initial=0)
        telling[seen] |= (frequency * tops[seen] ** -line.slope > reached).any(axis=0)
    own = accidents.take(np.flatnonzero(telling[block]))
    return np.append(own.fatalities, lowest[~telling]), np.hstack([own.by_part(geometry.parts), by_block[:, ~telling]])
