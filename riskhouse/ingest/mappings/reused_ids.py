"""A later row with the same id revises the earlier. That loses incidents where a numbering starts again."""

import polars as pl

from riskhouse.messages import msg

_LONGEST_CORRECTION_DAYS = 31
ADVICE = msg(
    "mapping.add_date_to_key",
    'If they are different incidents, add the date to the key in the mapping: incident_id = ["Ref", "Date"].',
)


def reused_ids(revisions: pl.DataFrame) -> pl.Series:
    """Of revisions with `key`, and the dates `before` and `after`, the keys that look like another incident's."""
    moved = revisions.filter(pl.col("before") != pl.col("after"))
    far = ((moved["after"] - moved["before"]).dt.total_days().abs() > _LONGEST_CORRECTION_DAYS).any()
    # A real revision keeps most dates.
    is_renumbered = moved.height > revisions.height / 2 and (moved.height > 1 or far)
    return moved["key"].unique(maintain_order=True) if is_renumbered else moved["key"].clear()
