"""Which branch matters most to the expected deaths."""

import numpy as np
import polars as pl

from riskhouse.models.core.arrays import Array
from riskhouse.models.core.frames import sums_by
from riskhouse.models.event_tree.paths import SKIPPED, Tree

_DECIMALS = 10  # of a share, so that rounding decides no rank


def importance_rows(subject: str, tree: Tree, fatalities: Array, frequency_per_year: float | None) -> pl.DataFrame:
    """Rows of BRANCH_IMPORTANCE, from each path's deaths. The tree must have an event, and deaths to expect.

    A path meets an event at most once, so changes at that event's nodes add up exactly.
    """
    expected = tree.sums_below(fatalities, weighted=True)
    total = expected[0][0]
    reached = [np.ones(1), *(stage.probability for stage in tree.stages)]
    parts = []
    events: list[str] = []
    branches: list[str] = []
    for at, stage in enumerate(tree.stages):
        chance, before, after = stage.branch_probability, expected[at][stage.parent], expected[at + 1]
        # Without this branch its siblings share its probability in proportion. With no sibling to take it, it stays.
        siblings = np.divide(before - chance * after, 1 - chance, out=before.copy(), where=chance < 1)
        weight = reached[at][stage.parent] / total
        terms = {
            "probability": stage.probability,
            "share_of_deaths": weight * chance * after,
            "reduction_if_never": weight * (before - siblings),
            "factor_if_always": weight * (after - before),
        }
        names, met = tree.choices.branches[stage.event], stage.branch != SKIPPED
        parts.append({name: np.bincount(stage.branch[met], term[met], len(names)) for name, term in terms.items()})
        events += [stage.event] * len(names)
        branches += names
    sums = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    rows = pl.DataFrame({"event": events, "branch": branches, **sums})
    if len(tree.stages) > len(tree.choices.branches):  # an event has several stages
        rows = sums_by(rows, "event", "branch")
    return (
        rows.with_columns(
            pl.col("reduction_if_never").round(_DECIMALS),
            (pl.col("factor_if_always") + 1).round(_DECIMALS).abs(),
            expected_fatalities_per_year=pl.col("share_of_deaths") * total * pl.lit(frequency_per_year, pl.Float64),
            subject=pl.lit(subject),
        )
        .sort("reduction_if_never", "factor_if_always", descending=True, maintain_order=True)
        .with_row_index("rank", 1)
    )
