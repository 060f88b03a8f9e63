"""A study's new results take the place of its old ones, so that history grows only by what differs."""

import polars as pl

from riskhouse.warehouse.publishing import Draft

_UNORDERED_AND_DISTINCT = {"rate_incidents"}
"""Long lists of which a refresh changes few rows. Any other table is replaced whole, to keep its order."""


def replace_results(draft: Draft, table: str, study: str, rows: pl.DataFrame | None) -> None:
    """`rows` has the table's own columns, without study and stale; None where the study has no such table."""
    if rows is None or rows.is_empty():
        draft.retire(table, "study", study)
        return
    columns = ", ".join(f'"{column}"' for column in rows.columns)
    present = draft.frame(f"SELECT {columns} FROM main.{table} WHERE study = ?", study)
    if table in _UNORDERED_AND_DISTINCT:
        if (gone := present.join(rows, rows.columns, "anti")).height:
            draft.retire_where(
                table, f"study = ? AND ({columns}) IN (SELECT {columns} FROM incoming)", study, rows=gone
            )
        rows = rows.join(present, rows.columns, "anti", maintain_order="left")
    elif present.equals(rows):
        return
    elif present.height:
        draft.retire(table, "study", study)
    if rows.height:
        draft.insert(table, rows.with_columns(study=pl.lit(study), stale=False))
