"""The worst kilometre of a long route, for many samples: each takes the worst of a few candidates.

Only the mix of a sample's frequencies decides which kilometre is worst, not their size. So the whole route is searched
with the point values' mix and with the few that differ most, where a search for each sample would take minutes.
"""

from collections.abc import Callable, Sequence

import numpy as np

from riskhouse.messages import msg
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.curves.criteria import Criterion
from riskhouse.models.pipeline.geometry import Geometry
from riskhouse.models.pipeline.sampling.batch_evaluation import Curves, kilometre_curves
from riskhouse.models.pipeline.societal.network_paths import NetworkPath

_MIXES = 6
_NOTABLY_WORSE = 1.1
_MAY_UNDERSTATE = msg(
    "pipeline.worst_km_may_be_understated",
    "Which kilometre is the worst differs between samples, and on a long route only the likeliest "
    "ones are tried. So the bands and chances of the worst kilometre may be too low. A study of "
    "up to 5 km is searched in full.",
)


def candidate_curves(
    geometry: Geometry,
    ignited: Array,
    n: Array,
    criteria: Sequence[Criterion],
    *,
    at_point: Array,
    warn: Callable[[str], None],
) -> Curves:
    """What `worst_km_curves` gives, from the candidates only, and for at least one criterion.

    `at_point` holds the point values, as a row like those of `ignited`.
    """
    weights = geometry.components.weights(ignited)
    mixes = _far_apart(np.vstack([geometry.components.weights(at_point), weights]))
    searched = geometry.worst_kilometres(criteria, mixes)
    legs = {tuple(path.legs): None for found in searched for path in found.paths}
    each = [kilometre_curves(geometry, NetworkPath(one), weights, n, criteria) for one in legs]
    frequency, expected, ratio, intolerable = (np.array(column) for column in zip(*each, strict=True))
    of_point = {tuple(found.paths[0].legs) for found in searched}
    if (ratio.max(axis=0) > _NOTABLY_WORSE * ratio[[one in of_point for one in legs]].max(axis=0)).any():
        warn(_MAY_UNDERSTATE)
    worst = np.lexsort([expected, ratio[..., 0], intolerable[..., 0]], axis=0)[-1], np.arange(len(weights))
    return Curves(frequency[worst], expected[worst], ratio.max(axis=0), intolerable.max(axis=0))


def _far_apart(weights: Array) -> Array:
    """A few rows of unlike mixes: the first, and then each time that which is furthest from those taken."""
    relative = weights / np.maximum(weights.mean(axis=0), np.finfo(float).tiny)
    mixes = relative / np.maximum(relative.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    taken, gaps = [0], np.abs(mixes - mixes[0]).sum(axis=1)
    while len(taken) < _MIXES and gaps.max() > 1e-9:
        taken.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.abs(mixes - mixes[taken[-1]]).sum(axis=1))
    return weights[taken]
