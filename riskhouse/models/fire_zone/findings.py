"""The findings by which a fire-zone study is ranked: one for each target."""

from collections.abc import Iterator

import polars as pl

from riskhouse.messages import msg
from riskhouse.models.core.findings import chances_by_result, is_likely
from riskhouse.models.core.tables import StoredRows
from riskhouse.models.fire_zone.tables import DAMAGE_PROBABILITIES, POOL_LIMITS
from riskhouse.results import Finding
from riskhouse.text import percent_text

_TARGET = ("study", "target")


def findings(rows: StoredRows) -> Iterator[Finding]:
    chances = chances_by_result(rows)
    for row in _worst_fires(rows(POOL_LIMITS), rows(DAMAGE_PROBABILITIES)).iter_rows(named=True):
        study, target, scenario = row["study"], f"“{row['target']}”", row["scenario"]
        ratio = None if row["probability"] is None else row["probability"] / row["acceptable_probability"]
        chance = chances.get((study, f"damage_by_{row['quantity']}", scenario, row["target"], "unacceptable"))
        if row["damaged"]:
            text = msg(
                "fire_zone.finding.damaged",
                "In {scenario}, the target {target} is damaged with a chance of {percent}.",
                scenario=f"“{scenario}”",
                target=target,
                percent=percent_text(row["probability"], row["acceptable_probability"]),
            )
            yield Finding(study, "misses its target", text, ratio, chance)
        elif row["doubtful"]:
            text = msg(
                "fire_zone.finding.unknown_peak",
                "The peak that the target {target} must bear is not fully known.",
                target=target,
            )
            yield Finding(study, "not known", text)
        elif row["limit_kind"] in ("unacceptable", "unknown"):
            text = msg(
                "fire_zone.finding.pool_limit",
                "The target {target} is safe only if no pool can grow beyond {area:g} m².",
                target=target,
                area=row["max_pool_area_m2"],
            )
            yield Finding(study, "close to the limit", text, ratio, chance)
        else:
            text = msg(
                "fire_zone.finding.withstands",
                "The target {target} withstands every fire that was studied.",
                target=target,
            )
            yield Finding(study, "close to the limit" if is_likely(chance) else "acceptable", text, ratio, chance)


def _worst_fires(limits: pl.DataFrame, damage: pl.DataFrame) -> pl.DataFrame:
    """For each target, its pool limit and the likeliest damage by a fire that a dike at that limit still allows."""
    pool_m2 = pl.col("pool_area_m2")
    # A dike can rule out the pools above the limit, but not the smallest, nor a fire without a pool.
    is_possible = pool_m2.is_null() | (pool_m2 <= pl.coalesce("max_pool_area_m2", pool_m2.min().over(_TARGET)))
    return (
        limits.join(damage, _TARGET, maintain_order="right")
        .filter(is_possible)
        .sort(
            *_TARGET,
            "probability",
            "scenario",
            descending=[False, False, True, False],
            nulls_last=True,
            maintain_order=True,
        )
        .group_by(_TARGET, maintain_order=True)
        .agg(
            pl.first("scenario", "quantity", "probability", "acceptable_probability", "max_pool_area_m2", "limit_kind"),
            damaged=(pl.col("outcome") == "unacceptable").any(),
            doubtful=((pl.col("outcome") == "unknown") | pl.col("may_be_higher")).any(),
        )
    )
