"""What Polars leaves to chance, done the same way each time."""

import polars as pl


def highest_first(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """Ties keep their order."""
    return rows.sort(column, descending=True, nulls_last=True, maintain_order=True)


def sums_by(rows: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """Of all other columns. A plain group_by adds as its threads come by, so that the last digits differ by the run."""
    return rows.group_by(keys, maintain_order=True).all().with_columns(pl.exclude(keys).list.sum())
