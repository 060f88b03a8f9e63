"""FDS output.

`riskhouse ingest` loads a synthetic device file of 2,000 series by 5,000 steps. The baseline is a process in which
Polars reads that file, told that every column is a number; the read alone, without starting Python, is a harder one.
The slices run along a tunnel of 1 km in cells of 0.25 m, and are loaded once at each size. Their memory follows the
values that are kept, which [thinning](simulations.md#large-runs) holds between about 16 and 32 million at these sizes.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Cost, Figure, Setup, python, riskhouse, timed
from riskhouse.ingest.fds.synthetic import SampleRun, SampleSlice, write_series

BARE_READ = "import sys, polars; polars.read_csv(sys.argv[1], skip_rows=1, schema_overrides=[polars.Float64] * {})"


def write_devices(folder: Path, series: int, steps: int) -> Path:
    walks = 20 + np.random.default_rng(0).random((series, steps)).cumsum(axis=1)
    columns = [(f"T-{number}", "C", walk) for number, walk in enumerate(walks)]
    write_series(folder / "wide_devc.csv", np.arange(steps, dtype=float), columns)
    return folder / "wide_devc.csv"


def write_slices(folder: Path, frames: int) -> Path:
    meshes = [
        (np.linspace(x, x + 250, 1001), np.linspace(0, 8, 33), np.linspace(0, 8, 33)) for x in range(0, 1000, 250)
    ]
    heat = SampleSlice("heat", "TEMPERATURE", "C", (1, 4), lambda t, x, y, z: 20 + t * z / (1 + x))
    SampleRun("tunnel", np.arange(frames, dtype=float), meshes=meshes, slices=[heat]).write(folder)
    return folder


def measure(setup: Setup) -> Iterator[Figure]:
    def ingest(run: Path) -> Cost:
        return riskhouse(setup.workspace(), "ingest", run)

    series, steps, frames = (20, 500, 2) if setup.quick else (2_000, 5_000, 250)
    devices, tenth = (write_devices(setup.folder(), series, count) for count in (steps, steps // 10))
    bare, read, whole, short = setup.in_turns(
        lambda: python("-c", BARE_READ.format(series + 1), devices),
        lambda: timed(lambda: pl.read_csv(devices, skip_rows=1, schema_overrides=[pl.Float64] * (series + 1))),
        lambda: ingest(devices.parent),
        lambda: ingest(tenth.parent),
    )
    yield Figure.ratio("The device file, against a Polars process", whole, bare, at_most=4)
    yield Figure.ratio("Against the read alone", whole, read)
    yield Figure("Memory", whole.peak_gb, "GB", at_most=2)
    yield Figure.ratio(f"Ten times the size: {steps:,} steps against {steps // 10:,}", whole, short)

    runs = [write_slices(setup.folder(), count) for count in (frames, 10 * frames)]
    few, many = map(ingest, runs)
    few_mb, many_mb = (sum(path.stat().st_size for path in run.iterdir()) / 2**20 for run in runs)
    yield Figure.ratio(f"Ten times the size: {many_mb:,.0f} MB of slices against {few_mb:,.0f} MB", many, few)
    detail = f"{many.peak_gb:.2f} GB against {few.peak_gb:.2f} GB"
    yield Figure("Their memory, which should not grow", many.peak_gb / few.peak_gb, "×", at_most=1.1, detail=detail)
