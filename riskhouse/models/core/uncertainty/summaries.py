"""From samples to bands, probabilities and the inputs that matter most."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import polars as pl

from riskhouse.models.core.appraisal import Metric, Metrics, MetricValue, Sampled
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.draws import PERCENTILES, Drawn
from riskhouse.models.core.tables import ResultTable
from riskhouse.models.core.uncertainty import tables

_Z = 1.959964
_MOST_RANKED = 50
_ROUNDING = 1e-9
_LISTED_VALUES = ("spacing_m", "max_pool_area_m2")  # nothing between two of them was computed
_NAMES = ("p05", "p50", "p95")

Rows = Iterator[dict[str, Any]]


@dataclass(frozen=True)
class Design:
    """The samples and then two rows for each input: it alone at its 5th percentile, and at its 95th."""

    drawn: Sequence[Drawn]
    samples: int
    model_runs: int | None
    """Among which the samples are shared; None where one run serves all."""

    @property
    def independent(self) -> int:
        """How many of the samples differ in every input. The sampling error is that of so many random ones."""
        return self.model_runs or self.samples

    @cached_property
    def inputs(self) -> dict[str, Drawn]:
        """Each with one of its keys."""
        return {one.input: one for one in self.drawn}

    @property
    def rows(self) -> int:
        return self.samples + 2 * len(self.inputs)

    def columns(self) -> dict[str, Array]:
        columns = {}
        for one in self.drawn:
            swings = np.full((len(self.inputs), 2), float(one.point))
            swings[list(self.inputs).index(one.input)] = one.percentiles[[0, -1]]
            columns[one.key] = np.append(one.samples, swings)
        return columns


def summary_tables(
    design: Design, readings: Metrics, curve_n: Mapping[str, Array], sampled: Sampled
) -> dict[ResultTable, Any]:
    readings = {figure: reading for figure, reading in readings.items() if figure in sampled.values}
    curves = [_fn_band(name, curve_n[name], curve[: design.samples]) for name, curve in sampled.curves.items()]
    return {
        tables.UNCERTAIN_INPUTS: [
            {**vars(one), **dict(zip(_NAMES, one.percentiles, strict=True)), "needs_model_runs": bool(one.rerun)}
            for one in design.drawn
        ],
        tables.RESULT_BANDS: [_band(design, *read, sampled.values[read[0]]) for read in readings.items()],
        tables.FN_BANDS: pl.concat(curves) if curves else [],
        tables.RESULT_PROBABILITIES: list(_probabilities(design, readings, sampled)),
        tables.INPUT_IMPORTANCE: list(_importance(design, readings, sampled)),
    }


def _band(design: Design, figure: Metric, reading: MetricValue, values: Array) -> dict[str, Any]:
    samples, ends = values[: design.samples], PERCENTILES[[0, -1]]
    method: Literal["inverted_cdf", "hazen"] = "inverted_cdf" if figure.quantity in _LISTED_VALUES else "hazen"
    # The true percentile lies between the samples whose shares are the ends of this interval.
    shares = [PERCENTILES, *_wilson_interval(ends, design.independent)]
    *percentiles, under_p05, under_p95, over_p05, over_p95 = np.quantile(samples, np.concatenate(shares), method=method)
    return {
        **figure._asdict(),
        "governing": reading.leading,
        "point": reading.value,
        "mean": samples.mean(),
        **dict(zip(_NAMES, percentiles, strict=True)),
        "p05_error": (over_p05 - under_p05) / 2,
        "p95_error": (over_p95 - under_p95) / 2,
    }


def _fn_band(subject: str, n: Array, curves: Array) -> pl.DataFrame:
    """Rows of FN_BANDS, from F(n) by sample and n."""
    # Where every sample has the same F as at the next n, the band has no step either.
    differs = np.append((curves[:, :-1] != curves[:, 1:]).any(axis=0), True)
    kept = curves.any(axis=0) & differs
    band = np.quantile(np.sort(curves[:, kept].T), PERCENTILES, axis=1, method="hazen")
    steps = (np.diff(band, append=0) < -_ROUNDING * band).any(axis=0)
    columns = {"n": n[kept][steps], **dict(zip(_NAMES, band[:, steps], strict=True))}
    return pl.DataFrame(columns).with_columns(subject=pl.lit(subject))


def _probabilities(design: Design, readings: Metrics, sampled: Sampled) -> Rows:
    for (figure, finding), found in sampled.findings.items():
        if reading := readings.get(figure) or readings.get(figure._replace(detail="")):
            share = found[: design.samples].mean()
            low, high = _wilson_interval(share, design.independent)
            yield {
                **figure._asdict(),
                "governing": reading.leading,
                "finding": finding,
                "probability": share,
                "probability_low": min(low, share),
                "probability_high": max(high, share),
            }


def _wilson_interval(share: Any, count: int) -> tuple[Any, Any]:
    """Wilson's 95% interval, which keeps a width where no sample or every sample has the finding."""
    half = _Z * np.sqrt(share * (1 - share) / count + (_Z / count / 2) ** 2)
    low, high = ((share + _Z**2 / count / 2 + way * half) / (1 + _Z**2 / count) for way in (-1, 1))
    return np.maximum(low, 0), np.minimum(high, 1)


def _importance(design: Design, readings: Metrics, sampled: Sampled) -> Rows:
    leading = [figure for figure, reading in readings.items() if reading.leading and _varies(sampled.values[figure])]
    ranks = np.array([_ranks(one.samples) for one in design.inputs.values()])
    for figure in leading[:_MOST_RANKED]:
        samples, swings = np.split(sampled.values[figure], [design.samples])
        swings, correlation = swings.reshape(-1, 2), ranks @ _ranks(samples)
        span = np.ptp(np.column_stack([swings, np.full(len(swings), readings[figure].value)]), axis=1)
        for rank, at in enumerate(np.lexsort([-np.abs(correlation), -span]), 1):
            yield {
                **figure._asdict(),
                "input": list(design.inputs)[at],
                "rank": rank,
                "at_p05": swings[at, 0],
                "at_p95": swings[at, 1],
                "rank_correlation": correlation[at],
            }


def _varies(values: Array) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())


def _ranks(values: Array) -> Array:
    """Centred and of length 1, so that the product of two is their correlation."""
    _, group, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[group] - (len(values) + 1) / 2
    return np.asarray(ranks / (np.linalg.norm(ranks) or 1))
