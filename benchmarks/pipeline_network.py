"""A national network from files to a published verdict, as ratios to NumPy and SciPy in the same run.

    python benchmarks/pipeline_network.py ROUTE.geojson

The population is synthetic: 2 million points, each within 500 m of the route. Needs Linux.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import shapely
from pyproj import Geod
from scipy.integrate import quad
from scipy.special import ndtr

from riskhouse.models.pipeline.individual import Edges, individual_risk
from riskhouse.models.pipeline.jet_fire import Fires, half_lethal_distance_m

POINTS = 2_000_000
STUDY = """kind = "pipeline"
diameter_mm = 762
pressure_bar = 70
criteria = ["nl-pipeline", "uk-hse"]
route.file = "route.geojson"
population = { file = "people.csv", people_column = "people" }
"""
WGS84 = Geod(ellps="WGS84")


def billion_probits_s() -> float:
    """Near 1, where ndtr is fastest: from 0.1 to 10 it takes twice as long, which would flatter the ratio."""
    values = np.random.default_rng(0).uniform(0.5, 2, 1_000_000)
    started = time.perf_counter()
    for _ in range(1000):
        ndtr(np.log(values))
    return time.perf_counter() - started


def write_workspace(folder: Path, lines: list[shapely.LineString], points: int) -> None:
    (folder / "studies").mkdir()
    (folder / "studies" / "network.toml").write_text(STUDY)
    features = [{"type": "Feature", "properties": {}, "geometry": line.__geo_interface__} for line in lines]
    (folder / "route.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    start, end = (np.concatenate([shapely.get_coordinates(line)[part] for line in lines]) for part in np.s_[:-1, 1:])
    heading, _, length_m = WGS84.inv(*start.T, *end.T)
    random = np.random.default_rng(1)
    edge = random.choice(len(length_m), points, p=length_m / length_m.sum())
    longitude, latitude, _ = WGS84.fwd(*start[edge].T, heading[edge], random.random(points) * length_m[edge])
    longitude, latitude, _ = WGS84.fwd(longitude, latitude, heading[edge] + 90, random.uniform(-500, 500, points))
    people = {"longitude": longitude, "latitude": latitude, "people": random.integers(1, 6, points)}
    pl.DataFrame(people).write_csv(folder / "people.csv", float_precision=6)


def memory_gb(pid: int) -> float:
    """Of a process and its children, with the pages that they share counted once."""
    with suppress(OSError, StopIteration):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        own_kb = next(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return own_kb / 2**20 + sum(memory_gb(int(child)) for child in children)
    return 0.0


def refresh(lines: list[shapely.LineString], points: int) -> tuple[float, float]:
    """Seconds and peak GB of the command with its workers."""
    with tempfile.TemporaryDirectory() as folder:
        write_workspace(Path(folder), lines, points)
        started = time.perf_counter()
        command = subprocess.Popen([sys.executable, "-m", "riskhouse", "-w", folder, "refresh"])
        peak_gb = 0.0
        while command.poll() is None:
            peak_gb = max(peak_gb, memory_gb(command.pid))
            time.sleep(0.25)
        if command.returncode:
            sys.exit("The refresh failed.")
        return time.perf_counter() - started, peak_gb


def against_quadrature() -> tuple[float, float]:
    """Beside a bend, with three holes: how many times faster a point is than quad, and the largest relative error."""
    releases = np.array([4.0, 890.0, 1700.0])
    corners = np.array([[0.0, 0, 0], [1000, 0, 0], [1000, 1000, 0]])
    edges = Edges(corners[:-1], corners[1:], np.full(2, 1000.0), np.zeros(2, np.intp))
    fires = Fires(half_lethal_distance_m(releases)[None], np.ones((1, 3)))
    places = np.random.default_rng(2).uniform([0, -300, 0], [1300, 300, 0], (200_000, 3))
    started = time.perf_counter()
    ours = individual_risk(edges, fires, places)
    ours_s = (time.perf_counter() - started) / len(places)

    def chance(along_m: float, release: float, aside_m: float) -> float:
        return float(ndtr(11.67 + 3.4 * math.log(release / math.hypot(along_m, aside_m) ** 2.09)))

    started = time.perf_counter()
    theirs = [
        sum(
            quad(chance, -along, 1000 - along, (release, aside), points=[0] if 0 < along < 1000 else None)[0]
            for release in releases.tolist()
            for along, aside in ((x, y), (y, x - 1000))
        )
        for x, y, _ in places[:1000].tolist()
    ]
    quad_s = (time.perf_counter() - started) / len(theirs)
    return quad_s / ours_s, float(np.abs(ours[: len(theirs)] / theirs - 1).max())


def main(route: Path) -> None:
    lines = list(shapely.get_parts(shapely.get_parts(shapely.from_geojson(route.read_text("utf-8")))))
    lengths_km = np.array([WGS84.geometry_length(line) for line in lines]) / 1000
    tenth_km = lengths_km[::10].sum()
    baseline_s = billion_probits_s()
    whole_s, peak_gb = refresh(lines, POINTS)
    # The same lines cut short would differ in their bends, so the tenth is a sample of whole ones.
    tenth_s, _ = refresh(lines[::10], round(POINTS * tenth_km / lengths_km.sum()))
    faster, error = against_quadrature()
    print(f"{lengths_km.sum():,.0f} km, {POINTS:,} points: {whole_s:.1f} s, {peak_gb:.2f} GB")
    print(f"a billion ndtr(log(x)): {baseline_s:.1f} s; ratio {whole_s / baseline_s:.2f} (at most 6)")
    print(f"{lengths_km.sum() / tenth_km:.1f} times the route and people: {whole_s / tenth_s:.1f} times the time")
    print(f"individual risk: {faster:.0f} times as fast as quad (at least 100), within {error:.3%} (at most 0.5%)")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
