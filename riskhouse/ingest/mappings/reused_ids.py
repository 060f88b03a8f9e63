"""Finds ids that were used again. A later row revises an earlier one, so a new numbering would lose incidents."""

import polars as pl

from riskhouse.messages import msg

_LONGEST_CORRECTION_DAYS = 31
ADVICE = msg(
    "mapping.add_date_to_key",
    'If they are different incidents, add the date to the key in the mapping: incident_id = ["Ref", "Date"].',
)


def reused_ids(revisions: pl.DataFrame) -> pl.Series:
    """The ids that seem to be another incident's. `revisions` has `key`, and the dates `before` and `after`."""
    moved = revisions.filter(pl.col("before") != pl.col("after"))
    far = ((moved["after"] - moved["before"]).dt.total_days().abs() > _LONGEST_CORRECTION_DAYS).any()
    # A real revision keeps most dates.
    is_renumbered = moved.height > revisions.height / 2 and (moved.height > 1 or far)
    return moved["key"].unique(maintain_order=True) if is_renumbered else moved["key"].clear()
