"""The sliding kilometre with the highest ratio.

Adding accidents never lowers a ratio. So a span of 1.5 km is at least as bad as each of the 50 kilometres that start
in it, and those need a look only if the span is worse than the worst found so far.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.curves.criteria import Criterion
from riskhouse.models.curves.fn import Curve
from riskhouse.models.parallel import in_parallel
from riskhouse.models.pipeline.jet_fire import Array
from riskhouse.models.pipeline.network import KILOMETRE_M
from riskhouse.models.pipeline.tolls import Accidents
from riskhouse.models.pipeline.walks import Walk

WINDOW_STEP_M = 10.0
_STARTS_A_SPAN = 50
_SPANS_AT_ONCE = 200

Severity = tuple[bool, float, float, float]
"""Whether it is intolerable, the ratio, the expected deaths, and how near its middle those are."""


class Kilometre(NamedTuple):
    walk: Walk
    curve: Curve


class _Span(NamedTuple):
    walk: Walk
    starts_m: Array


def worst_kilometres(
    accidents: Accidents, walks: Sequence[Walk], criteria: Sequence[Criterion | None], progress: Callable[[str], None]
) -> list[Kilometre]:
    """One for each criterion. For None, that with the most expected deaths."""
    spans = [span for walk in walks for span in _spans(walk)]

    def bounds_from(first: int) -> list[list[list[Severity]]]:
        some = spans[first : first + _SPANS_AT_ONCE]
        return [_severities(span.walk.accidents(accidents), None, criteria) for span in some]

    blocks = in_parallel(bounds_from, range(0, len(spans), _SPANS_AT_ONCE), "the worst kilometre", progress)
    bounds = [row for block in blocks for row in block]
    kilometres = []
    for index, criterion in enumerate(criteria):
        worst, walk = (False, -1.0, -1.0, -1.0), walks[0]
        for bound, span in sorted(zip((row[index][0] for row in bounds), spans, strict=True), key=_first, reverse=True):
            if bound <= worst:
                break
            (severities,) = _severities(span.walk.accidents(accidents), span.starts_m, [criterion])
            if (highest := max(severities)) > worst:
                start_m = span.starts_m[severities.index(highest)]
                worst, walk = highest, span.walk.part(start_m, start_m + KILOMETRE_M)
        kilometres.append(Kilometre(walk, walk.accidents(accidents).curve()))
    return kilometres


def _first(pair: tuple[Severity, _Span]) -> Severity:
    return pair[0]


def _spans(walk: Walk) -> list[_Span]:
    last_m = max(walk.length_m - KILOMETRE_M, 0)
    starts_m = np.append(np.arange(0, last_m, WINDOW_STEP_M), last_m)
    groups = np.split(starts_m, range(_STARTS_A_SPAN, len(starts_m), _STARTS_A_SPAN))
    return [_Span(walk.part(group[0], group[-1] + KILOMETRE_M), group - group[0]) for group in groups]


def _severities(
    accidents: Accidents, starts_m: Array | None, criteria: Sequence[Criterion | None]
) -> list[list[Severity]]:
    """By criterion and kilometre; without `starts_m`, of all the accidents together."""
    walked_m, n, frequency = accidents
    deaths = np.bincount(walked_m.astype(int), n * frequency)  # by metre, which is ample for breaking ties
    inside, off_middle = _windows(np.arange(0.5, len(deaths), dtype=np.float64), starts_m)
    ties = _rounded((deaths * inside).sum(axis=1)), (deaths * inside * (1 - off_middle**2)).sum(axis=1).tolist()
    order = np.flatnonzero(n >= min((line.min_fatalities for line in criteria if line), default=np.inf))
    order = order[np.argsort(-n[order])]
    n, frequency = n[order], frequency[order] * _windows(walked_m[order], starts_m)[0]
    n_or_more = frequency.cumsum(axis=1)
    by_criterion = []
    for criterion in criteria:
        ratio, too_large = np.zeros(len(frequency)), np.zeros(len(frequency), bool)
        if criterion:
            seen = np.count_nonzero(n >= criterion.min_fatalities)
            line = criterion.frequency_at_one_per_year * n[:seen] ** criterion.slope
            ratio = (n_or_more[:, :seen] / line).max(axis=1, initial=0)
            too_large = frequency[:, n > (criterion.max_fatalities or np.inf)].sum(axis=1) > 0
        # Many kilometres hold the same worst accidents. Rounded, they tie, and the expected deaths decide.
        intolerable = (too_large | (ratio > 1)).tolist()
        by_criterion.append(list(zip(intolerable, _rounded(ratio), *ties, strict=True)))
    return by_criterion


def _windows(walked_m: Array, starts_m: Array | None) -> tuple[NDArray[np.bool_], Array]:
    """By kilometre and place: whether it is inside, and how many km from the middle."""
    off_middle = (
        np.zeros((1, len(walked_m))) if starts_m is None else (walked_m - starts_m[:, None]) / KILOMETRE_M - 0.5
    )
    return (off_middle >= -0.5) & (off_middle < 0.5), off_middle


def _rounded(values: Array) -> list[float]:
    return [float(f"{value:.7g}") for value in values.tolist()]
