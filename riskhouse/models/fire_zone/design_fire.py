"""A pool fire's heat release over time (Han et al., section 3.1), and the same as input for FDS."""

import math
import re
from dataclasses import dataclass

import numpy as np

from riskhouse.models.core.arrays import Array
from riskhouse.models.fire_zone.study import Fuel

_RAMP_STEPS = 20


@dataclass(frozen=True)
class DesignFire:
    area_m2: float
    peak_kw: float
    growth_s: float
    """The time to the peak. The decay takes as long."""
    hold_s: float
    fuel_limited: bool

    @property
    def duration_s(self) -> float:
        return 2 * self.growth_s + self.hold_s

    def curve(self) -> tuple[Array, Array]:
        """Times, and the heat release as a share of the peak."""
        grown = np.linspace(0, 1, _RAMP_STEPS + 1)
        both_sides_s = np.concatenate([grown * self.growth_s, self.duration_s - grown * self.growth_s])
        # FDS refuses a time twice, as the peak of a fire that does not hold would be.
        time_s, first = np.unique(both_sides_s.round(3), return_index=True)
        return time_s, np.tile(grown**2, 2)[first]


def equivalent_diameter_m(area_m2: float) -> float:
    return math.sqrt(4 * area_m2 / math.pi)


def burning_rate_kg_per_m2_s(fuel: Fuel, diameter_m: float) -> float:
    """The mass burning rate of a pool of this diameter (Han et al., eq. 1)."""
    return fuel.burning_rate_kg_per_m2_s * (1 - math.exp(-fuel.k_beta_per_m * diameter_m))


def design_fire(fuel: Fuel, area_m2: float) -> DesignFire:
    """A pool's design fire: it grows as α t², holds, and decays as it grew, until the fuel is gone."""
    alpha = fuel.growth_kw_per_s2
    energy_kj = fuel.volume_l / 1000 * fuel.density_kg_per_m3 * fuel.heat_of_combustion_kj_per_kg
    burning_kg_per_s = burning_rate_kg_per_m2_s(fuel, equivalent_diameter_m(area_m2)) * area_m2
    full_growth_s = math.sqrt(burning_kg_per_s * fuel.heat_of_combustion_kj_per_kg / alpha)
    # Growth and decay each release α t³ / 3.
    longest_growth_s = (1.5 * energy_kj / alpha) ** (1 / 3)
    growth_s = min(full_growth_s, longest_growth_s)
    peak_kw = alpha * growth_s**2
    fuel_limited = longest_growth_s < full_growth_s
    hold_s = 0 if fuel_limited else max(0, energy_kj / peak_kw - 2 / 3 * growth_s)
    return DesignFire(area_m2, peak_kw, growth_s, hold_s, fuel_limited)


def fds_lines(fire: DesignFire, number: int, name: str) -> str:
    """The fire as &SURF and &RAMP lines for FDS.

    The id holds the scenario's number, since names that differ can come to the same plain letters.
    """
    label = "_".join([f"fire{number}", *re.findall(r"[A-Za-z0-9]+", name)])[:30]
    time_s, share = fire.curve()
    side_m = math.sqrt(fire.area_m2)
    return "\n".join(
        [
            f"! Peak {fire.peak_kw:.1f} kW, out at {fire.duration_s:.0f} s.",
            f"! Put it on a surface of {fire.area_m2:g} m2 on the grid, such as {side_m:.3f} m square.",
            f"&SURF ID='{label}', HRRPUA={fire.peak_kw / fire.area_m2:.6g}, RAMP_Q='{label}', COLOR='RED' /",
            *(f"&RAMP ID='{label}', T={at_s:.3f}, F={part:.6f} /" for at_s, part in zip(time_s, share, strict=True)),
            "",
        ]
    )
