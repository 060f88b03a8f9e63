"""A fire zone's metrics, for Monte Carlo and measures. It has no frequency and no deaths, so every draw is a run."""

import numpy as np
import polars as pl

from riskhouse.models.core.appraisal import Appraisal, Comparison, Draws, Frames, Metric, Metrics, MetricValue, Sampled
from riskhouse.models.fire_zone.study import FireZoneStudy
from riskhouse.models.fire_zone.tables import DAMAGE_PROBABILITIES, POOL_LIMITS


def sample_zone(frames: Frames, draws: Draws) -> Sampled:
    sampled = Sampled()
    for metric, result in _metrics(frames).items():
        sampled.values[metric] = np.full(draws.count, result.value)
        if result.finding:
            sampled.findings[metric, "unacceptable"] = np.full(draws.count, result.finding == "unacceptable")
    return sampled


def _damage(rows: pl.DataFrame) -> Metrics:
    return {
        Metric(f"damage_by_{row['quantity']}", row["scenario"], row["target"]): MetricValue(
            row["probability"], row["outcome"], leading=True
        )
        for row in rows.iter_rows(named=True)
    }


def _metrics(frames: Frames) -> Metrics:
    limits = frames[POOL_LIMITS.name].select("target", "max_pool_area_m2", "limit_kind").rows()
    return _damage(frames[DAMAGE_PROBABILITIES.name].drop_nulls("probability")) | {
        Metric("max_pool_area_m2", target): MetricValue(float(area_m2 or 0), leading=True)
        for target, area_m2, kind in limits
        if kind != "no_pools"
    }


def _compare(_study: FireZoneStudy, before: Frames, after: Frames) -> list[Comparison]:
    """One comparison without a total risk: scenarios have no frequencies by which to add up their probabilities."""
    was, will_be = (_damage(frames[DAMAGE_PROBABILITIES.name]) | _metrics(frames) for frames in (before, after))
    return [Comparison("all", was, will_be, None)]


APPRAISAL = Appraisal(
    _metrics,
    _compare,
    vectorized_keys="",
    fixed_keys=r"scenario\[\d+\]\.pool_area_m2",
    reference_keys=".*published.*",
    criteria_keys="acceptable_probability",
)
