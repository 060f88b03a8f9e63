"""History.

A log of synthetic incidents with 20 columns is counted by a rate study. Growth is that of the blocks in use in
`warehouse.duckdb`: over 30 refreshes that each add a file of ten incidents, and then for an export of the whole log in
which ten rows differ. The archive also keeps each file whole. The baseline of `Workspace.diff` is DuckDB reading every
column of the incidents once.
"""

from collections.abc import Iterator

import polars as pl

from benchmarks.harness import Figure, Setup, timed
from benchmarks.ingest_log import MAPPING, write_log
from riskhouse import Workspace

_RATE = 'kind = "rate"\nyears = [2005, 2024]\nevents.source = "log"\nexposure = { amount = 1e6, unit = "km_year" }\n'
_IN_USE = "SELECT sum(used_blocks * block_size) FROM pragma_database_size()"
_READ_ALL = "SELECT bit_xor(hash(incidents)) FROM incidents"


def measure(setup: Setup) -> Iterator[Figure]:
    rows, refreshes = (2_000, 2) if setup.quick else (1_000_000, 30)
    workspace = Workspace(setup.workspace(all=_RATE))
    (workspace.path / "riskhouse.toml").write_text(MAPPING, "utf-8")
    path = write_log(setup.folder(), rows)
    log = pl.read_csv(path, infer_schema=False)

    def load(part: pl.DataFrame) -> int:
        """The bytes by which the warehouse grows."""
        before = workspace.query(_IN_USE).item()
        part.write_csv(path)
        assert workspace.ingest(path).computed == ("all",)
        return int(workspace.query(_IN_USE).item() - before)

    def diff(case: str, revised: int) -> Figure:
        assert workspace.diff().incident_counts["revised"].item() == revised
        reading, comparing = setup.in_turns(
            lambda: timed(lambda: workspace.query(_READ_ALL)), lambda: timed(workspace.diff)
        )
        return Figure.ratio(f"diff after {case}", comparing, reading)

    workspace.refresh()
    whole = load(log)
    of_whole = f"the log of {rows:,} rows takes {whole / 2**20:,.0f} MB"
    small = sum(load(log[:10].with_columns(pl.col("Ref") + f"-{at}")) for at in range(refreshes))
    yield Figure("Growth for each small refresh", 100 * small / refreshes / whole, "%", at_most=1, detail=of_whole)
    yield diff("a small refresh", 0)
    few = log.with_columns(Injured=pl.when(pl.int_range(rows) < 10).then(pl.lit("99")).otherwise("Injured"))
    yield Figure("Growth for a whole export", 100 * load(few) / whole, "%", detail=of_whole)
    yield diff("a whole export with ten rows revised", 10)
    load(log.with_columns(Cause=pl.lit("Under review")))
    yield diff("a whole export with all rows revised", rows)
