"""The demo's synthetic fire simulation: smooth, made-up fields around the design fire of its pump room."""

from pathlib import Path
from typing import Any

import numpy as np

from riskhouse.ingest.fds.synthetic import Array, SampleDevice, SampleRun, SampleSlice
from riskhouse.models.fire_zone.design_fire import design_fire
from riskhouse.models.fire_zone.study import Fuel

FOLDER = "synthetic-pump-room"

_OIL = Fuel(
    volume_l=15,
    density_kg_per_m3=760,
    heat_of_combustion_kj_per_kg=46_000,
    burning_rate_kg_per_m2_s=0.039,
    k_beta_per_m=0.7,
)
_FIRE = design_fire(_OIL, 1)
_FIRE_X_M, _FIRE_Y_M, _TRAY_Z_M = 4.0, 4.0, 4.5
_TIME_S = np.arange(0.0, 901, 15)


def write_simulation(inbox: Path) -> None:
    if (inbox / FOLDER).exists():
        return
    devices = []
    for number, x_m in enumerate((2.0, 4.5, 7.0, 9.5), 1):
        place_m, nearness = (x_m, _FIRE_Y_M, _TRAY_Z_M), 1 / (1 + ((x_m - _FIRE_X_M) / 4) ** 2)
        cable_c, flux = 20 + 135 * nearness * _lagged_fire(_TIME_S, 150), 4.2 * nearness * _lagged_fire(_TIME_S, 20)
        devices += [
            SampleDevice(f"tray-{number}-temperature", "WALL TEMPERATURE", "C", place_m, cable_c),
            SampleDevice(f"tray-{number}-flux", "GAUGE HEAT FLUX", "kW/m2", place_m, flux),
        ]
    SampleRun(
        "synthetic_pump_room",
        _TIME_S,
        devices,
        heat_release_kw=_FIRE.peak_kw * np.interp(_TIME_S, *_FIRE.curve()),
        meshes=[(np.linspace(x_m, x_m + 6, 25), np.linspace(0, 8, 33), np.linspace(0, 5, 21)) for x_m in (0, 6)],
        slices=[
            SampleSlice("section", "TEMPERATURE", "C", (1, _FIRE_Y_M), _temperature_c, cell_centred=True),
            SampleSlice("plan", "TEMPERATURE", "C", (2, _TRAY_Z_M), _temperature_c, cell_centred=True),
        ],
        obstructions_m=[((7, 3, 0), (9.5, 5, 1.5))],
    ).write(inbox / FOLDER)


def _lagged_fire(time_s: Any, lag_s: float) -> Any:
    """The fire's share of its peak heat release, through a first-order lag with this time constant."""
    seconds = np.arange(_TIME_S[-1] + 1)
    followed = np.convolve(np.interp(seconds, *_FIRE.curve()), np.exp(-seconds / lag_s) / lag_s)
    return np.interp(time_s, seconds, followed[: len(seconds)])


def _temperature_c(time_s: float, x: Array, y: Array, z: Array) -> Any:
    radius_m = np.hypot(x - _FIRE_X_M, y - _FIRE_Y_M)
    plume = 520 * _lagged_fire(time_s, 5) * np.exp(-((radius_m / (0.45 + 0.13 * z)) ** 2)) / (1 + (z / 2.2) ** 2)
    layer_base_m = 5 - 2.4 * _lagged_fire(time_s, 90)
    layer = 120 * _lagged_fire(time_s, 60) / (1 + np.exp((layer_base_m - z) / 0.3)) / (1 + radius_m / 12)
    return 20 + plume + layer
