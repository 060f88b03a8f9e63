"""The demo's workspace: sample studies, and synthetic data in the layouts of PHMSA's files and of a yearbook."""

import numpy as np
import polars as pl

from riskhouse._demo.simulation import write_simulation
from riskhouse._layout import Layout
from riskhouse._outcomes import RiskhouseError
from riskhouse.ingest.decoding import decode
from riskhouse.warehouse.archive import Archive

INCIDENTS_FILE = "synthetic-incidents.csv"
MILEAGE_FILE = "synthetic-mileage.csv"
YEARBOOK_FILE = "synthetic-yearbook.csv"

_SEED = 2010
_YEARS = np.arange(2010, 2025)
_ONSHORE_MILES = 120_000 + 400 * (_YEARS - _YEARS[0])
_INCIDENTS_PER_MILE_YEAR = 3.5e-4
_PIPE = "ONSHORE PIPELINE, INCLUDING VALVE SITES"
_STATION = "ONSHORE COMPRESSOR STATION EQUIPMENT AND PIPING"

# Made up: cause -> its share, the share of it on the pipe itself, and its split among _RELEASES.
_RELEASES = ("LEAK", "MECHANICAL PUNCTURE", "RUPTURE", "OTHER")
_CAUSES = {
    "CORROSION FAILURE": (0.18, 0.9, (0.65, 0.0, 0.33, 0.02)),
    "EQUIPMENT FAILURE": (0.30, 0.15, (0.35, 0.0, 0.02, 0.63)),
    "EXCAVATION DAMAGE": (0.17, 1.0, (0.10, 0.70, 0.15, 0.05)),
    "INCORRECT OPERATION": (0.07, 0.3, (0.30, 0.0, 0.05, 0.65)),
    "MATERIAL FAILURE OF PIPE OR WELD": (0.14, 0.9, (0.55, 0.0, 0.43, 0.02)),
    "NATURAL FORCE DAMAGE": (0.08, 0.6, (0.50, 0.0, 0.30, 0.20)),
    "OTHER OUTSIDE FORCE DAMAGE": (0.06, 0.6, (0.45, 0.20, 0.10, 0.25)),
}

# Made up: kind of accident -> accidents per million train-km.
_RAIL_ACCIDENTS = {"Collisions": 0.02, "Derailments": 0.05, "Level crossings": 0.16, "Fires": 0.015}
_THOUSAND_TRAIN_KM = 140_000 + 1_500 * (_YEARS - _YEARS[0])
_YEARBOOK_MAPPINGS = f"""
[[source]]
name = "synthetic_rail_accidents"
files = "{YEARBOOK_FILE}"
table = "accident_statistics"
below = "Railway accidents"
header_rows = ["year"]
zero = "-"
synthetic = true

[[source]]
name = "synthetic_rail_traffic"
files = "{YEARBOOK_FILE}"
table = "exposure"
below = "Railway traffic"
header_rows = ["year"]
unit = "train_km"
scale = 1000
synthetic = true
"""


def is_demo(layout: Layout) -> bool:
    return (layout.inbox / INCIDENTS_FILE).exists()


def write_demo(layout: Layout) -> None:
    if not is_demo(layout) and (layout.study_files() or layout.inbox_files() or _has_loaded_data(layout)):
        raise RiskhouseError(
            f"{layout.root} holds your own studies or data, and the demo's must not mix with them. "
            "Name an empty folder with -w."
        )
    layout.create("demo")
    write_simulation(layout.inbox)
    for name, table in ((INCIDENTS_FILE, _incidents()), (MILEAGE_FILE, _mileage())):
        if not (layout.inbox / name).exists():
            table.select(pl.lit("YES").alias("SYNTHETIC"), pl.all()).write_csv(layout.inbox / name)
    if not (layout.inbox / YEARBOOK_FILE).exists():
        (layout.inbox / YEARBOOK_FILE).write_text(_yearbook(), "utf-8")
    if YEARBOOK_FILE not in (settings := decode(layout.settings.read_bytes())):
        layout.settings.write_text(settings + _YEARBOOK_MAPPINGS, "utf-8", newline="")


def _yearbook() -> str:
    """Two tables, as an office would print them."""
    expected = np.outer(list(_RAIL_ACCIDENTS.values()), _THOUSAND_TRAIN_KM / 1000)
    counts = np.random.default_rng(_SEED + 1).poisson(expected)
    rows = [
        ["Railway accidents (synthetic)"],
        ["Kind", *_YEARS],
        ["Total", *counts.sum(axis=0)],
        *([kind, *(count or "-" for count in row)] for kind, row in zip(_RAIL_ACCIDENTS, counts, strict=True)),
        [],
        ["Railway traffic (synthetic)", "thousand train-km"],
        ["Trains", *_YEARS],
        ["All", *_THOUSAND_TRAIN_KM],
    ]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def _has_loaded_data(layout: Layout) -> bool:
    return any(arrival.role == "data" for arrival in Archive(layout.archive).arrivals)


def _mileage() -> pl.DataFrame:
    return pl.DataFrame({"YEAR": _YEARS, "ONSHORE TRANSMISSION": _ONSHORE_MILES})


def _incidents() -> pl.DataFrame:
    random = np.random.default_rng(_SEED)
    years = np.repeat(_YEARS, random.poisson(_ONSHORE_MILES * _INCIDENTS_PER_MILE_YEAR))
    count = len(years)
    shares, on_pipe, splits = (np.array(column) for column in zip(*_CAUSES.values(), strict=True))
    cause = random.choice(len(_CAUSES), count, p=shares)
    release = np.array(_RELEASES)[random.multinomial(1, splits[cause]).argmax(axis=1)]
    harm = np.where(release == "RUPTURE", 10, 1)
    day = pl.date(pl.lit(years), 1, 1) + pl.duration(days=pl.lit(random.integers(0, 365, count)))
    return pl.select(
        DATAFILE_AS_OF=pl.lit(f"{_YEARS[-1] + 1}-03-31"),
        REPORT_NUMBER=pl.Series(years * 10_000 + np.arange(count)),
        SUPPLEMENTAL_NUMBER=1,
        LOCAL_DATETIME=day,
        SYSTEM_TYPE=pl.lit("GT (Gas Transmission)"),
        ON_OFF_SHORE=pl.lit("ONSHORE"),
        SYSTEM_PART_INVOLVED=pl.Series(np.where(random.random(count) < on_pipe[cause], _PIPE, _STATION)),
        CAUSE=pl.Series(np.array(list(_CAUSES))[cause]),
        RELEASE_TYPE=pl.Series(release),
        FATAL=pl.Series(random.poisson(0.005 * harm)),
        INJURE=pl.Series(random.poisson(0.02 * harm)),
    )
