"""Time and memory of loading FDS output: a wide device file against reading it with Polars, and ever larger slices.

python benchmarks/ingest_fds.py
"""

import multiprocessing
import shutil
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from ingest_phmsa import REPEATS, measure

SERIES, STEPS = 2_000, 5_000
SLICE_FRAMES = (250, 1_000, 4_000)
BARE_READ = (
    f"import sys, polars; polars.read_csv(sys.argv[1], skip_rows=1, schema_overrides=[polars.Float64] * {SERIES + 1})"
)


def write_devices(folder: Path) -> None:
    import numpy as np

    from riskhouse.ingest.fds.synthetic import write_series

    walks = 20 + np.random.default_rng(0).random((SERIES, STEPS)).cumsum(axis=1)
    columns = [(f"T-{number}", "C", walk) for number, walk in enumerate(walks)]
    write_series(folder / "wide_devc.csv", np.arange(STEPS, dtype=float), columns)


def write_slices(folder: Path, frames: int) -> None:
    """A tunnel of 1 km in cells of 0.25 m, with a slice along it."""
    import numpy as np

    from riskhouse.ingest.fds.synthetic import SampleRun, SampleSlice

    meshes = [
        (np.linspace(x, x + 250, 1001), np.linspace(0, 8, 33), np.linspace(0, 8, 33)) for x in range(0, 1000, 250)
    ]
    heat = SampleSlice("heat", "TEMPERATURE", "C", (1, 4), lambda t, x, y, z: 20 + t * z / (1 + x))
    SampleRun("tunnel", np.arange(frames, dtype=float), meshes=meshes, slices=[heat]).write(folder)


def apart(job: Callable[..., None], *arguments: object) -> None:
    """In a process of its own, since a child's peak memory starts from its parent's."""
    process = multiprocessing.Process(target=job, args=arguments)
    process.start()
    process.join()


def ingest(folder: Path | None = None) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as workspace:
        measure("-m", "riskhouse", "-w", workspace, "init")
        return measure("-m", "riskhouse", "-w", workspace, *(("ingest", folder) if folder else ("refresh",)))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "run")
        folder.mkdir()
        apart(write_devices, folder)
        rounds = [
            (measure("-c", BARE_READ, folder / "wide_devc.csv"), ingest(folder), ingest()) for _ in range(REPEATS)
        ]
        baseline = statistics.median(one[0][0] for one in rounds)
        jobs = ("read the devices with Polars", "ingest them", "refresh an empty workspace")
        for job, runs in zip(jobs, zip(*rounds, strict=True), strict=True):
            taken = statistics.median(seconds for seconds, _ in runs)
            print(f"{job:40}{taken:6.2f} s{taken / baseline:6.1f} x{max(peak for _, peak in runs):7.0f} MB")
        for frames in SLICE_FRAMES:
            shutil.rmtree(folder)
            apart(write_slices, folder, frames)
            job = f"ingest {sum(path.stat().st_size for path in folder.iterdir()) / 2**20:,.0f} MB of slices"
            taken, peak = ingest(folder)
            print(f"{job:40}{taken:6.2f} s{'':8}{peak:7.0f} MB")


if __name__ == "__main__":
    main()
