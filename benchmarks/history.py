"""History.

A log of synthetic incidents with 20 columns is loaded, and then exported again with ten rows revised and ten added.
Growth is that of the blocks in use in `warehouse.duckdb`, as a share of what the log itself took. The baseline of
`Workspace.diff` is DuckDB reading every column of the incidents once. A log of a tenth of the size, counted by a rate
study, then gets five small files, is exported in another order, and is exported with every row revised.
"""

from collections.abc import Iterator

import polars as pl

from benchmarks.harness import Figure, Setup, timed
from benchmarks.ingest_log import MAPPING, write_log
from riskhouse import Workspace

_RATE = 'kind = "rate"\nyears = [2005, 2024]\nevents.source = "log"\nexposure = { amount = 1e6, unit = "km_year" }\n'
_READ_ALL = "SELECT bit_xor(hash(incidents)) FROM incidents"
_IN_USE = "SELECT used_blocks * block_size FROM pragma_database_size() WHERE database_name = 'warehouse'"
_SMALL_FILES = 5


class _Log:
    """A workspace that has loaded a log."""

    def __init__(self, setup: Setup, rows: int, mapping: str, **studies: str) -> None:
        self._setup, self._workspace = setup, Workspace(setup.workspace(**studies))
        (self._workspace.path / "riskhouse.toml").write_text(mapping, "utf-8")
        self._path = write_log(setup.folder(), rows)
        self.rows = pl.read_csv(self._path, infer_schema=False)
        self._workspace.refresh()
        self._whole_bytes = self._bytes_for(self.rows)

    def growth(self, case: str, *files: pl.DataFrame, at_most: float | None = None) -> Figure:
        before_mb = self._file_mb()
        share = sum(map(self._bytes_for, files)) / len(files) / self._whole_bytes
        whole = f"a log of {self.rows.height:,} rows; the file went from {before_mb:,.0f} to {self._file_mb():,.0f} MB"
        return Figure(f"Growth for {case}", 100 * share, "%", at_most=at_most, detail=whole)

    def diff(self, case: str, revised: int) -> Figure:
        assert self._workspace.diff().incident_counts["revised"].item() == revised
        reading, comparing = self._setup.in_turns(
            lambda: timed(lambda: self._workspace.query(_READ_ALL)), lambda: timed(self._workspace.diff)
        )
        return Figure.ratio(f"diff of {self.rows.height:,} rows after {case}", comparing, reading)

    def _file_mb(self) -> float:
        return (self._workspace.path / "warehouse.duckdb").stat().st_size / 2**20

    def _bytes_for(self, rows: pl.DataFrame) -> int:
        before = self._workspace.query(_IN_USE).item()
        rows.write_csv(self._path)
        assert self._workspace.ingest(self._path).ok
        return int(self._workspace.query(_IN_USE).item() - before)


def measure(setup: Setup) -> Iterator[Figure]:
    rows = 2_000 if setup.quick else 1_000_000
    log = _Log(setup, rows, MAPPING.replace("table =", "replaces = true\ntable ="))
    few = log.rows.with_columns(
        Injured=pl.when(pl.int_range(rows) % (rows // 10) == 0).then(pl.lit("99")).otherwise("Injured")
    )
    case = "an export with ten rows revised and ten added"
    yield log.growth(case, pl.concat([few, _ten_new(few, 0)]), at_most=5)
    yield log.diff(case, 10)

    log = _Log(setup, rows // 10, MAPPING, all=_RATE)
    yield log.growth("each small file", *(_ten_new(log.rows, at) for at in range(_SMALL_FILES)))
    yield log.growth("an export in another order", log.rows.sample(fraction=1, shuffle=True, seed=7))
    case = "an export with every row revised"
    yield log.growth(case, log.rows.with_columns(Cause=pl.lit("Under review")))
    yield log.diff(case, rows // 10)


def _ten_new(log: pl.DataFrame, batch: int) -> pl.DataFrame:
    return log[:10].with_columns(pl.col("Ref") + f"-{batch}")
