"""The demo's synthetic incidents and mileage, in the layouts of PHMSA's files, as exported in two years running."""

from datetime import date

import numpy as np
import polars as pl

SEED = 2010
YEARS = np.arange(2010, 2025)

_EARLIER_EXPORT = date(2024, 3, 31)
_ONSHORE_MILES = 120_000 + 400 * (YEARS - YEARS[0])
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

# Made up: operator -> its trunk line, as a stretch in each state from one latitude and longitude to another.
_TRUNK_LINES = {
    "Synthetic Gulf Line": {
        "LA": ((30.3, -93.0), (32.3, -91.8)),
        "MS": ((33.2, -90.6), (34.6, -88.9)),
        "TN": ((35.3, -88.0), (36.3, -86.5)),
        "KY": ((37.0, -85.6), (38.2, -83.5)),
        "OH": ((39.1, -82.6), (40.4, -81.0)),
        "PA": ((40.8, -80.1), (41.3, -76.2)),
    },
    "Synthetic Plains Line": {
        "TX": ((31.8, -102.3), (34.0, -100.3)),
        "OK": ((34.9, -99.3), (36.7, -97.0)),
        "KS": ((37.3, -96.4), (38.4, -95.0)),
        "MO": ((38.8, -94.1), (39.7, -91.9)),
        "IL": ((40.1, -90.9), (41.4, -88.3)),
    },
    "Synthetic Mountain Line": {
        "NM": ((32.6, -103.7), (36.6, -107.8)),
        "CO": ((37.4, -108.2), (40.6, -108.3)),
        "WY": ((41.4, -108.6), (41.9, -110.6)),
    },
}


def later_exports() -> tuple[bytes, bytes]:
    """This year's exports of the incidents and of the mileage, as CSV."""
    return _as_csv(_reports()), _as_csv(_mileage())


def earlier_exports() -> tuple[bytes, bytes]:
    """The exports of a year before: without the latest reports, with four not yet corrected and two since withdrawn."""
    known = _reports().filter(pl.col("LOCAL_DATETIME") < _EARLIER_EXPORT)
    recent = known.filter(pl.col("LOCAL_DATETIME").dt.year() == _EARLIER_EXPORT.year - 1, SYSTEM_PART_INVOLVED=_PIPE)
    ruptures, leaks = (recent.filter(RELEASE_TYPE=release) for release in ("RUPTURE", "LEAK"))
    first_reports = pl.concat(
        [
            ruptures[:2].with_columns(RELEASE_TYPE=pl.lit("LEAK")),
            leaks.filter(CAUSE="CORROSION FAILURE")[:1].with_columns(CAUSE=pl.lit("EQUIPMENT FAILURE")),
            ruptures[2:3].with_columns(pl.col("TOTAL_COST") // 3),
        ]
    )
    withdrawn = leaks[-2:].with_columns(pl.col("REPORT_NUMBER") + 5_000)  # reported twice
    reports = pl.concat([known.update(first_reports, on="REPORT_NUMBER"), withdrawn])
    reports = reports.with_columns(DATAFILE_AS_OF=_EARLIER_EXPORT).sort("REPORT_NUMBER")
    return _as_csv(reports), _as_csv(_mileage().filter(pl.col("YEAR") < _EARLIER_EXPORT.year))


def _as_csv(table: pl.DataFrame) -> bytes:
    return table.select(pl.lit("YES").alias("SYNTHETIC"), pl.all()).write_csv().encode()


def _mileage() -> pl.DataFrame:
    return pl.DataFrame({"YEAR": YEARS, "ONSHORE TRANSMISSION": _ONSHORE_MILES})


def _reports() -> pl.DataFrame:
    incidents = _incidents()
    return incidents.hstack(_circumstances(incidents))


def _incidents() -> pl.DataFrame:
    random = np.random.default_rng(SEED)
    years = np.repeat(YEARS, random.poisson(_ONSHORE_MILES * _INCIDENTS_PER_MILE_YEAR))
    count = len(years)
    shares, on_pipe, splits = (np.array(column) for column in zip(*_CAUSES.values(), strict=True))
    cause = random.choice(len(_CAUSES), count, p=shares)
    release = np.array(_RELEASES)[random.multinomial(1, splits[cause]).argmax(axis=1)]
    harm = np.where(release == "RUPTURE", 10, 1)
    day = pl.date(pl.lit(years), 1, 1) + pl.duration(days=pl.lit(random.integers(0, 365, count)))
    return pl.select(
        DATAFILE_AS_OF=pl.lit(f"{YEARS[-1] + 1}-03-31"),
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


def _circumstances(incidents: pl.DataFrame) -> pl.DataFrame:
    random, count = np.random.default_rng(SEED + 2), incidents.height
    stretches = [(name, state, ends) for name, line in _TRUNK_LINES.items() for state, ends in line.items()]
    names, states, ends = (np.array(column) for column in zip(*stretches, strict=True))
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    on = random.choice(len(stretches), count, p=lengths / lengths.sum())
    place = ends[on, 0] + random.random((count, 1)) * (ends[on, 1] - ends[on, 0]) + random.normal(0, 0.08, (count, 2))
    place[random.random(count) < 0.04] = np.nan
    is_rupture = (incidents["RELEASE_TYPE"] == "RUPTURE").to_numpy()
    is_harmful = (incidents["FATAL"] + incidents["INJURE"] > 0).to_numpy()
    ignited = is_harmful | (random.random(count) < np.where(is_rupture, 0.25, 0.05))
    return pl.DataFrame(
        {
            "NAME": names[on],
            "ONSHORE_STATE_ABBREVIATION": states[on],
            "LOCATION_LATITUDE": place[:, 0].round(4),
            "LOCATION_LONGITUDE": place[:, 1].round(4),
            "CLASS_LOCATION_TYPE": random.choice([f"CLASS {n} LOCATION" for n in (1, 2, 3)], count, p=(0.8, 0.1, 0.1)),
            "PIPE_DIAMETER": random.choice([12, 16, 20, 24, 30, 36], count),
            "INSTALLATION_YEAR": random.triangular(1940, 1960, 2009, count).astype(int),
            "IGNITE_IND": np.where(ignited, "YES", "NO"),
            "TOTAL_COST": (random.lognormal(12, 1, count) * np.where(is_rupture, 5, 1)).round(-2).astype(int),
        },
        nan_to_null=True,
    )
