"""Whether two warehouses hold the same rows, but for the last digits of their numbers."""

import math

from riskhouse.warehouse.reading import Reader
from riskhouse.warehouse.validity_ranges import IN_FULL, SPANS

# The view history.incidents stands for its parts, which may share the same rows out otherwise.
_COLUMNS = f"""
    SELECT schema_name || '.' || table_name AS name, column_name, data_type
    FROM duckdb_columns() LEFT JOIN duckdb_tables() stored USING (database_name, schema_name, table_name)
    WHERE database_name = 'warehouse' AND (stored.table_oid IS NOT NULL OR schema_name = 'history')
        AND name NOT IN ('{IN_FULL}', '{SPANS}', 'main.warehouse_format', 'main.messages')
    ORDER BY ALL
"""
# These tell how and by what a row was loaded, not what it says.
_BOOKKEEPING = {"reading_id", "riskhouse_version", "changed_at_ns"}
_RELATIVE_TOLERANCE = 1e-11


def differing_tables(old: Reader, new: Reader) -> list[str]:
    """The tables whose rows differ in two warehouses. Tables and columns that only the new one has do not count."""
    in_new, differing = _columns(new), []
    for table, columns in _columns(old).items():
        sql = _totals_sql(table, {name: kind for name, kind in columns.items() if name not in _BOOKKEEPING})
        if not (columns.keys() <= in_new.get(table, {}).keys() and _agree(old.rows(sql)[0], new.rows(sql)[0])):
            differing.append(table.removeprefix("main."))
    return differing


def _columns(reader: Reader) -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = {}
    for row in reader.rows(_COLUMNS):
        tables.setdefault(row["name"], {})[row["column_name"]] = row["data_type"]
    return tables


def _totals_sql(table: str, columns: dict[str, str]) -> str:
    """SQL for a table's checksums. Each number is weighted by the rest of its row, so that a moved one shows."""
    numbers = [f'"{name}"' for name, kind in columns.items() if kind == "DOUBLE"]
    rest = ", ".join(["0", *(f'"{name}"' for name, kind in columns.items() if kind != "DOUBLE")])
    # Logarithms, since risks span many powers of ten and the small ones count as much.
    sums = (f"sum(ln(abs({name}) + 1e-30) * (2 + sign({name}) + hash({rest}) % 1000 / 1000))" for name in numbers)
    return f"SELECT {', '.join([f'sum(hash({rest}))', *sums])} FROM {table}"


def _agree(old: dict[str, object], new: dict[str, object]) -> bool:
    return all(
        math.isclose(one, other, rel_tol=_RELATIVE_TOLERANCE, abs_tol=1e-9)
        if isinstance(one, float) and isinstance(other, float)
        else one == other
        for one, other in zip(old.values(), new.values(), strict=True)
    )
