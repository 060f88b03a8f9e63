"""The largest pool that a target survives: the size of the dike."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from riskhouse.messages import msg
from riskhouse.models.fire_zone.quantities import QUANTITIES
from riskhouse.models.fire_zone.study import Target
from riskhouse.text import quoted


def pool_limit(target: Target, damage: pl.DataFrame, acceptable_probability: float) -> dict[str, Any]:
    """A target's row of POOL_LIMITS, from its rows of DAMAGE_PROBABILITIES."""
    pools = damage.drop_nulls("pool_area_m2")
    worst_first = pools.sort(
        "pool_area_m2",
        pl.col("outcome") != "unacceptable",
        -pl.col("probability"),
        nulls_last=True,
        maintain_order=True,
    )
    limiting = worst_first.filter(pl.col("outcome") != "acceptable").head(1).to_dicts()
    safe = pools.filter(pl.col("pool_area_m2") < limiting[0]["pool_area_m2"]) if limiting else pools
    return {
        "target": target.name,
        "max_pool_area_m2": safe["pool_area_m2"].max(),
        "acceptable_probability": acceptable_probability,
        "limited_by": limiting[0]["scenario"] if limiting else None,
        "limit_kind": limiting[0]["outcome"] if limiting else "largest_studied" if pools.height else "no_pools",
        "reason": _reason(limiting, pools.height > 0),
        "provisional": safe["may_be_higher"].any(),
        "published_max_pool_area_m2": target.published_max_pool_area_m2,
    }


def _reason(limiting: Sequence[Mapping[str, Any]], has_pools: bool) -> str:
    if not has_pools:
        return msg("fire_zone.limit.no_pools", "No scenario has a pool_area_m2.")
    if not limiting:
        return msg("fire_zone.limit.largest_studied", "No larger pool was studied.")
    row = limiting[0]
    scenario, quantity = quoted(row["scenario"]), next(one.label for one in QUANTITIES if one.name == row["quantity"])
    if row["outcome"] == "unacceptable":
        return msg(
            "fire_zone.limit.damage",
            "In {scenario} the {quantity} does damage with a probability of {percent:.3g}%.",
            scenario=scenario,
            quantity=quantity,
            percent=100 * row["probability"],
        )
    if row["probability"] is None:
        return msg(
            "fire_zone.limit.unknown",
            "In {scenario} the {quantity} is not known.",
            scenario=scenario,
            quantity=quantity,
        )
    return msg(
        "fire_zone.limit.gaps",
        "In {scenario} the {quantity} has gaps that may hide its peak.",
        scenario=scenario,
        quantity=quantity,
    )
