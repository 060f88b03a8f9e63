"""Whether a fire lies within the experiments that validated FDS (Han et al., table 2), and the grid it needs."""

import math
from typing import NamedTuple

from riskhouse.messages import msg
from riskhouse.models.fire_zone.design_fire import DesignFire, equivalent_diameter_m
from riskhouse.models.fire_zone.study import Room

AIR_DENSITY_KG_PER_M3 = 1.204
AIR_HEAT_CAPACITY_KJ_PER_KG_K = 1.005
AIR_TEMPERATURE_K = 293.15
GRAVITY_M_PER_S2 = 9.81
CELLS_ACROSS_FIRE = (10, 20)

CHECKS_NOT_MADE = msg(
    "fire_zone.checks_not_made",
    "Three of NUREG-1824's six checks of the validation range were not made: the equivalence ratio, the ceiling jet's "
    "radial distance and the target's distance from the fire.",
)


class Range(NamedTuple):
    label: str
    low: float
    high: float


RANGES = {
    "froude_number": Range(msg("fire_zone.ratio.froude_number", "fire Froude number"), 0.4, 2.4),
    "flame_height_ratio": Range(msg("fire_zone.ratio.flame_height", "flame length over ceiling height"), 0.2, 1.0),
    "length_ratio": Range(msg("fire_zone.ratio.room_length", "room length over height"), 0.6, 5.7),
    "width_ratio": Range(msg("fire_zone.ratio.room_width", "room width over height"), 0.6, 5.7),
}


def characteristic_diameter_m(heat_release_kw: float) -> float:
    """The characteristic fire diameter D*. Density times temperature is the same at any ambient."""
    air = AIR_DENSITY_KG_PER_M3 * AIR_HEAT_CAPACITY_KJ_PER_KG_K * AIR_TEMPERATURE_K
    return math.pow(heat_release_kw / (air * math.sqrt(GRAVITY_M_PER_S2)), 0.4)


def froude_number(heat_release_kw: float, diameter_m: float) -> float:
    """Q* = Q / (ρ cp T D² √(g D)), which is (D* / D)^2.5."""
    return math.pow(characteristic_diameter_m(heat_release_kw) / diameter_m, 2.5)


def flame_length_m(froude: float, diameter_m: float) -> float:
    """Heskestad's flame length. The fit goes below 0 for a wide, weak fire."""
    return max(0.0, diameter_m * (3.7 * math.pow(froude, 0.4) - 1.02))


def ratios(fire: DesignFire, room: Room | None) -> dict[str, float | None]:
    """The values of RANGES; None for those that need a room."""
    diameter_m = equivalent_diameter_m(fire.area_m2)
    froude = froude_number(fire.peak_kw, diameter_m)
    return {
        "froude_number": froude,
        "flame_height_ratio": flame_length_m(froude, diameter_m) / room.height_m if room else None,
        "length_ratio": room.length_m / room.height_m if room else None,
        "width_ratio": room.width_m / room.height_m if room else None,
    }


def outside_ranges(values: dict[str, float | None]) -> list[str]:
    """A message for each ratio that lies outside its validated range."""
    return [
        msg(
            "fire_zone.ratio_outside",
            "{ratio} is {value:.3g}, not {low:g} to {high:g}",
            ratio=label,
            value=value,
            low=low,
            high=high,
        )
        for name, (label, low, high) in RANGES.items()
        if (value := values[name]) is not None and not low <= round(value, 9) <= high
    ]
