"""The largest pool that a target survives: the size of the dike."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from riskhouse.models.fire_zone.study import Target
from riskhouse.text import quoted


def pool_limit(target: Target, damage: pl.DataFrame, acceptable_probability: float) -> dict[str, Any]:
    """`damage` holds the target's rows of `damage_probabilities`."""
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
    if not limiting:
        return "No larger pool was studied." if has_pools else "No scenario has a pool_area_m2."
    row = limiting[0]
    subject = f"In {quoted(row['scenario'])} the {row['quantity'].replace('_', ' ')}"
    if row["outcome"] == "unacceptable":
        return f"{subject} does damage with a probability of {100 * row['probability']:.3g}%."
    return f"{subject} is not known." if row["probability"] is None else f"{subject} has gaps that may hide its peak."
