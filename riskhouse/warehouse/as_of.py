"""A table as it was at a run, as SQL to put after FROM. A run is a number, or an SQL expression for one."""


def versions_of(table: str) -> str:
    """Every row that ever was. A current one has no retired_run_id."""
    return f"(FROM main.{table} UNION ALL BY NAME FROM history.{table})"


def rows_at(table: str, run: int | str) -> str:
    return f"(FROM {versions_of(table)} WHERE {_current_at(run)})"


def rows_gone(table: str, before: int, after: int) -> str:
    """Current at one run, and no more at a later one."""
    return f"(FROM history.{table} WHERE {_current_at(before)} AND retired_run_id <= {after})"


def rows_come(table: str, before: int, after: int) -> str:
    """Current at one run, and not yet at an earlier one."""
    return f"(FROM {versions_of(table)} WHERE {_current_at(after)} AND run_id > {before})"


def _current_at(run: int | str) -> str:
    return f"run_id <= {run} AND (retired_run_id IS NULL OR retired_run_id > {run})"
