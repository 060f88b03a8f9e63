"""What to know before relying on a study's samples, or on its point values beside them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.appraisal import DEATHS, Frames
from riskhouse.models.core.draws import PERCENTILES
from riskhouse.models.core.measures.tables import MEASURES
from riskhouse.models.core.study.uncertain_keys import UncertainKey
from riskhouse.text import quoted

_NOTABLE_CUT = 0.01
_ENOUGH_RUNS = 100


def about_distributions(uncertain_keys: Sequence[UncertainKey]) -> Iterator[str]:
    """Warn of truncation, a point value in a tail and a group of one. Refuse a distribution without values."""
    members = Counter(uncertain.distribution.group for uncertain in uncertain_keys)
    for uncertain in uncertain_keys:
        distribution, bounds = uncertain.distribution, uncertain.bounds[:2]
        cut, (low, _, high) = 1 - distribution.probability_within(*bounds), distribution.quantiles(PERCENTILES, *bounds)
        if cut == 1 or not np.isfinite([low, high]).all():
            raise StudyRefusedError(
                msg(
                    "distribution.no_values",
                    "{key}: its distribution has no values that it can take. Correct it.",
                    key=uncertain.key,
                )
            )
        if cut > _NOTABLE_CUT:
            yield msg(
                "distribution.truncated",
                "Of the distribution of {key}, {share:.0%} lies beyond what that key can be, and is cut off. That "
                "shifts its mean.",
                key=uncertain.name,
                share=cut,
            )
        if distribution.value is not None and not low <= distribution.value <= high:
            yield msg(
                "distribution.point_in_tail",
                "The point results take {key} as {value:g}, outside the 5-95% range of its distribution, {p05:.3g} to "
                "{p95:.3g}. Check its value.",
                key=uncertain.name,
                value=distribution.value,
                p05=low,
                p95=high,
            )
        if distribution.group and members[distribution.group] == 1:
            yield msg(
                "distribution.alone_in_group",
                "Only {key} is in the group {group}, so nothing moves with it.",
                key=uncertain.name,
                group=quoted(distribution.group),
            )


def about_runs(runs: int) -> Iterator[str]:
    if 1 < runs < _ENOUGH_RUNS:
        yield msg(
            "sampling.few_runs",
            "The bands rest on {runs} runs of the model, so their ends are rough. For firmer ones, raise model_runs "
            "under [sampling].",
            runs=runs,
        )


def about_dismissed_measures(frames: Frames, bands: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """Warn of a measure that is too dear only at point values, such as medians. Lives saved are an expectation."""
    if MEASURES.name not in frames:
        return
    understated = {
        row["subject"]: row["mean"] / row["point"] for row in bands if row["quantity"] == DEATHS and row["point"]
    }
    for row in frames[MEASURES.name].filter(conclusion="grossly_disproportionate").iter_rows(named=True):
        times = understated.get(row["applied_to"], 1)
        if row["ratio_to_value"] < times * row["disproportion_factor"]:
            yield msg(
                "measure.dismissed_at_point_values",
                "Measure {measure} is grossly disproportionate at the point values, but may not be at the mean of the "
                "samples, whose expected deaths are {times:.3g} times as high.",
                measure=quoted(row["measure"]),
                times=times,
            )
