"""A pipeline study after new incidents.

The frequencies of three holes are linked to a rate study on a synthetic log, and sampled as by default.
`riskhouse refresh` runs once with an empty cache, and again after an export with more incidents, which moves each
hole's rate by another factor. The routes are the network from Texas to New York with synthetic points (`whole`), every
tenth line of it (`tenth`), and the lines in Pennsylvania with a synthetic raster of 100 m cells (`raster`).
`PIPELINE_REFRESH_SIZES=tenth,raster` chooses among them. The target is for the whole; starting the program and
publishing weigh more in the two smaller ones.

The contours move with the rates, so they are traced again on the cached grids, and joined. On the whole network that is
half of the second run, and keeps it over the target. Coarser outlines would be quicker, and less true.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
import shapely

from benchmarks.harness import Figure, NotMeasured, Setup, riskhouse
from benchmarks.pipeline_network import NETWORK, PIPE, POINTS, Lines, length_km, route, write_points, write_route
from riskhouse import Workspace

SIZES = {"whole": (NETWORK, 1), "tenth": (NETWORK, 10), "raster": ("routes/pennsylvania.geojson", 1)}
"""The route's file, and the step at which its lines are taken."""
SETTINGS = """
schedule.settle_s = 0

[[source]]
name = "log"
files = "log*"
table = "incidents"
columns = { incident_id = "Ref", occurred_on = "Date", cause = "Hole" }
"""
RATES = """kind = "rate"
years = [2020, 2020]
by = ["cause"]
events.source = "log"
exposure = { amount = 1e6, unit = "km_year" }
"""
HOLES = {"small": "diameter_mm = 20", "medium": "diameter_fraction = 0.5", "large": "diameter_fraction = 1"}
LINKED = "".join(
    f'[[hole]]\nname = "{name}"\n{size}\nfrequency_per_km_year = {{ rate = "failures", label = "{name}" }}\n'
    for name, size in HOLES.items()
)
RASTER = 'population.file = "people.tif"\n'
CELL_DEGREES = (0.0012, 0.0009)


def write_log(folder: Path, name: str, counts: tuple[int, int, int]) -> None:
    rows = (
        f"{hole} {at},2020-{1 + at % 12:02}-{1 + at % 28:02},{hole}\n"
        for hole, count in zip(HOLES, counts, strict=True)
        for at in range(count)
    )
    (folder / "inbox").mkdir(exist_ok=True)
    (folder / "inbox" / name).write_text("".join(["Ref,Date,Hole\n", *rows]))


def write_raster(folder: Path, lines: Lines) -> None:
    """Two cells in three are empty, and the others hold about 5 people."""
    west, south, east, north = shapely.total_bounds(lines) + 0.02 * np.array([-1, -1, 1, 1])
    width, height = round((east - west) / CELL_DEGREES[0]), round((north - south) / CELL_DEGREES[1])
    random = np.random.default_rng(3)
    people = random.lognormal(1, 1, (height, width)) * (random.random((height, width)) < 1 / 3)
    transform = rasterio.Affine(CELL_DEGREES[0], 0, west, 0, -CELL_DEGREES[1], north)
    with rasterio.open(
        folder / "people.tif", "w", "GTiff", width, height, 1, "EPSG:4326", transform, "float32"
    ) as file:
        file.write(people.astype(np.float32), 1)


def workspace_with(setup: Setup, lines: Lines, raster: bool) -> Path:
    folder = setup.workspace(failures=RATES, network=PIPE + (RASTER if raster else POINTS) + LINKED)
    (folder / "riskhouse.toml").write_text(SETTINGS)
    write_route(folder, lines)
    (write_raster if raster else write_points)(folder, lines)
    write_log(folder, "log-1.csv", (276, 224, 75))
    return folder


def expected_deaths(folder: Path) -> float:
    rows = Workspace(folder).query("SELECT sum(expected_fatalities_per_year) FROM pipeline_segments WHERE NOT stale")
    return float(rows.item())


def measure(setup: Setup) -> Iterator[Figure]:
    chosen = os.environ.get("PIPELINE_REFRESH_SIZES", "raster" if setup.quick else ",".join(SIZES)).split(",")
    if not set(chosen) <= SIZES.keys():
        raise NotMeasured(f"PIPELINE_REFRESH_SIZES is a list of {', '.join(SIZES)}, with commas between.")
    for size in chosen:
        file, step = SIZES[size]
        lines = route(setup, file)[::step]
        folder = workspace_with(setup, lines, raster=size == "raster")
        first, before = riskhouse(folder, "refresh"), expected_deaths(folder)
        write_log(folder, "log-2.csv", (300, 230, 90))
        second = riskhouse(folder, "refresh")
        if not expected_deaths(folder) > before:
            raise RuntimeError("The new incidents did not reach the pipeline study.")
        name = f"{length_km(lines):,.0f} km with {'a raster' if size == 'raster' else 'points'}"
        yield Figure.ratio(f"{name}, against the first run", second, first, at_most=0.25 if size == "whole" else None)
        cache_bytes = sum(path.stat().st_size for path in (folder / ".cache").rglob("*"))
        yield Figure("Its cache on disk", cache_bytes / 2**30, "GB")
