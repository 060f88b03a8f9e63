"""Everything that a warehouse holds, in a form that can be compared."""

import polars as pl

from riskhouse.warehouse.reading import open_published

TIMES = ("published_at", "arrived_at")


def snapshot(folder, without=()):
    """Each table's rows in order, with numbers to ten digits."""
    with open_published(folder / "warehouse.duckdb") as reader:
        names = reader.rows("SELECT schema_name || '.' || table_name AS name FROM duckdb_tables() WHERE estimated_size")
        frames = {name: reader.frame(f"FROM {name}") for name in ("history.incidents", *(row["name"] for row in names))}
    return {
        name: sorted(
            frame.drop(without, strict=False).with_columns(pl.col(pl.Float64).round_sig_figs(10)).rows(), key=repr
        )
        for name, frame in frames.items()
        if frame.height
    }
