"""Deterministic sorting and summing of Polars frames."""

import polars as pl


def highest_first(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The rows sorted by a column, descending. Ties keep their order."""
    return rows.sort(column, descending=True, nulls_last=True, maintain_order=True)


def sums_by(rows: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """The sums of all other columns by these keys. In a plain group_by, threads make the last digits vary by run."""
    return rows.group_by(keys, maintain_order=True).all().with_columns(pl.exclude(keys).list.sum())
