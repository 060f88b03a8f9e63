"""What smoke is described by, and the values at which a column cannot be in the unit that it names."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.arrays import Array


class Quantity(NamedTuple):
    in_fds: tuple[str, ...]
    per_fds_unit: Mapping[str, float]
    possible: tuple[float, float]


VISIBILITY_FACTOR = 3
"""Visibility times extinction, for signs that reflect light (Jin; FDS's default)."""
G_PER_MOL = {"air": 28.97, "co": 28.01, "co2": 44.01, "hcn": 27.03, "o2": 32.0}
_NOISE = 1e-3  # a simulation may undershoot zero by a trifle


def _gas(species: str, g_per_mol: float, whole: float, highest: float) -> Quantity:
    """A gas, with its factors from FDS's units. `whole` is the pure gas in our unit."""
    units = {"mol/mol": whole, "kg/kg": whole * G_PER_MOL["air"] / g_per_mol, "ppm": whole / 1e6, "%": whole / 100}
    return Quantity((f"{species} VOLUME FRACTION", f"{species} MASS FRACTION"), units, (0, highest))


QUANTITIES = {
    "co_ppm": _gas("CARBON MONOXIDE", G_PER_MOL["co"], 1e6, 1e6),
    "co2_percent": _gas("CARBON DIOXIDE", G_PER_MOL["co2"], 100, 100),
    "o2_percent": _gas("OXYGEN", G_PER_MOL["o2"], 100, 25),
    "hcn_ppm": _gas("HYDROGEN CYANIDE", G_PER_MOL["hcn"], 1e6, 1e6),
    "temperature_c": Quantity(("TEMPERATURE", "THERMOCOUPLE"), {"c": 1, "°c": 1}, (-60, 2500)),
    "heat_flux_kw_per_m2": Quantity(
        ("RADIATIVE HEAT FLUX GAS", "GAUGE HEAT FLUX GAS", "RADIOMETER GAS"), {"kw/m2": 1, "w/m2": 1e-3}, (-5, 1000)
    ),
    "visibility_m": Quantity(("VISIBILITY",), {"m": 1}, (0, np.inf)),
    "extinction_per_m": Quantity(("EXTINCTION COEFFICIENT",), {"1/m": 1}, (0, 1e4)),
}

_PEAKS = {
    "co_ppm": (1, 10, "1e6"),
    "hcn_ppm": (0.01, 0.1, "1e6"),
    "co2_percent": (0.03, 0.25, "100"),
    "o2_percent": (1.001, 15, "100"),
}
"""The peak under which a column is refused as fractions, that under which it is doubted, and the factor to mend it."""


def first_impossible(name: str, values: Array) -> int | None:
    """The flat index of the first value that cannot be; None if there is none."""
    lowest, highest = QUANTITIES[name].possible
    wrong = np.flatnonzero((values < lowest - _NOISE) | (values > highest))
    return int(wrong[0]) if len(wrong) else None


def without_noise(name: str, values: Array) -> Array:
    return np.maximum(values, QUANTITIES[name].possible[0])


def unit_warnings(name: str, values: Array, label: str) -> list[str]:
    """Warnings where values look as if in another unit than their label says. Refuses what can only be fractions."""
    lowest, peak = np.nanmin(values), np.nanmax(values)
    if name == "temperature_c" and lowest > 200:
        return [
            msg(
                "smoke.maybe_kelvin",
                "{key}: temperature_c is nowhere under {lowest_c:g}. If it is in kelvin, subtract 273.15.",
                key=label,
                lowest_c=lowest,
            )
        ]
    if name not in _PEAKS:
        return []
    refused, doubted, factor = _PEAKS[name]
    if 0 < peak < refused:
        raise StudyRefusedError(
            msg(
                "smoke.is_fraction",
                "{key}: {quantity} never exceeds {peak:g}, so it looks like a fraction. Multiply fractions by "
                "{factor}, or remove the column if there is really so little.",
                key=label,
                quantity=name,
                peak=peak,
                factor=factor,
            )
        )
    if 0 < peak < doubted or (peak == 0 and name in ("co_ppm", "o2_percent")):
        return [
            msg(
                "smoke.maybe_fraction",
                "{key}: {quantity} never exceeds {peak:g}. Check that it is not a fraction, or in another unit.",
                key=label,
                quantity=name,
                peak=peak,
            )
        ]
    return []
