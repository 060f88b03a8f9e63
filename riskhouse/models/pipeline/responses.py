"""The figures of one geometry for many sets of frequencies at once.

`ignited` is always by sample, and by hole and cause as `ignited_per_km_year` gives it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.arrays import Array, Index
from riskhouse.models.curves.criteria import Criterion
from riskhouse.models.pipeline.accidents import Accidents, Steps
from riskhouse.models.pipeline.geometry import Geometry
from riskhouse.models.pipeline.individual import LEVELS_PER_YEAR, transects
from riskhouse.models.pipeline.jet_fire import FURTHEST_REACH
from riskhouse.models.pipeline.parts import Parts
from riskhouse.models.pipeline.severity import against_line, highest
from riskhouse.models.pipeline.walks import Leg, Walk

_TRANSECT = np.linspace(0, 1.01 * FURTHEST_REACH, 200)  # in half-lethal distances; the last has no risk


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
        fires = geometry.parts.unit_fires.of(np.array([segment]))
        at_m = np.unique(np.outer(fires.half_lethal_m, _TRANSECT))
        risk = weights @ transects(fires, at_m[None])[0].T
        outer = np.column_stack([(risk >= level).sum(axis=1) for level in LEVELS_PER_YEAR])
        inner = (outer - 1).clip(0)
        near, far = (np.log(np.take_along_axis(risk, at, axis=1) + 1e-300) for at in (inner, outer))
        share = np.divide(near - levels, near - far, out=np.zeros_like(near), where=near > far)
        distances_m[:, index] = at_m[inner] + share * (at_m[outer] - at_m[inner])
    return distances_m


def route_curves(geometry: Geometry, ignited: Array, n: Array, criteria: Sequence[Criterion]) -> Curves:
    steps, weights = geometry.steps, geometry.parts.weights(ignited)
    n_or_more = _n_or_more(geometry.accidents, steps, geometry.parts)
    ratio, forbidden = np.zeros((2, len(ignited), len(criteria)))
    for index, criterion in enumerate(criteria):
        ratios, too_large = against_line(steps.n[::-1], n_or_more[:, :-1][:, ::-1], criterion)
        ratio[:, index], forbidden[:, index] = highest(ratios[:, None], weights)[0], weights @ too_large
    frequency = weights @ n_or_more[:, steps.n.searchsorted(n)]
    return Curves(frequency, expected_fatalities(geometry, ignited), ratio, (ratio > 1) | (forbidden > 0))


def worst_km_curves(geometry: Geometry, ignited: Array, n: Array, criteria: Sequence[Criterion]) -> Curves:
    """Each sample and criterion has its own worst kilometre. The curve is that of the first criterion."""
    weights, shape = geometry.parts.weights(ignited), (len(criteria), len(ignited))
    found = geometry.worst_kilometres([*criteria] or [None], weights)
    samples_on: dict[tuple[Leg, ...], list[int]] = {}
    for sample, walk in enumerate(found[0].walks):
        samples_on.setdefault(tuple(walk.legs), []).append(sample)
    frequency, expected = np.zeros((len(ignited), len(n))), np.zeros(len(ignited))
    for legs, samples in samples_on.items():
        accidents = Walk(legs).accidents(geometry.accidents)
        steps = Steps.of(accidents)
        frequency[samples] = weights[samples] @ _n_or_more(accidents, steps, geometry.parts)[:, steps.n.searchsorted(n)]
        expected[samples] = weights[samples] @ (accidents.by_part(geometry.parts) @ accidents.fatalities)
    judged = found[: len(criteria)]
    ratio = np.array([one.ratio for one in judged]).reshape(shape)
    return Curves(frequency, expected, ratio.T, np.array([one.intolerable for one in judged], bool).reshape(shape).T)


def _n_or_more(accidents: Accidents, steps: Steps, parts: Parts) -> Array:
    """By part and step, for a weight of 1; and then 0, for what lies beyond the last step."""
    by_fire = parts.by_fire(np.arange(parts.half_lethal_m.size))
    return np.array([np.append(steps.n_or_more(part[accidents.fire] * accidents.length_m), 0) for part in by_fire])
