"""Jo et al.'s formulas as a consequence model."""

import math
from dataclasses import dataclass

import numpy as np

from riskhouse.models.core.arrays import Array
from riskhouse.models.core.study.schema import Parameter
from riskhouse.models.pipeline.consequence.footprint import Consequences, Footprints
from riskhouse.models.pipeline.consequence.jo import jet_fire, release


@dataclass(frozen=True)
class JetFire:
    """The footprint of eq. 1, which is the same for every fire once distances are in half-lethal distances."""

    key = "Jo et al., eq. 1"
    reach = math.exp(6 / jet_fire.PROBITS_PER_LOG_DISTANCE)
    furthest_reach = math.exp(8 / jet_fire.PROBITS_PER_LOG_DISTANCE)
    resolution = 750  # with a power of two, the table's rows would push each other out of the processor's cache
    bearings = 1

    def death_probability(self, distance: Array, angle_rad: Array | float) -> Array:
        return jet_fire.death_probability(1.0, distance * jet_fire.half_lethal_distance_m(np.ones(1)))


def jet_fires(release_kg_per_s: Array) -> Footprints:
    return Footprints.scaled(JetFire(), jet_fire.half_lethal_distance_m(release_kg_per_s))


@dataclass(frozen=True)
class JoModel:
    supply_distance_m: float

    assumptions = (
        Parameter("heat_capacity_ratio", f"{release.HEAT_CAPACITY_RATIO}", "Natural gas"),
        Parameter("density_at_atmosphere_kg_per_m3", f"{release.DENSITY_AT_ATMOSPHERE_KG_PER_M3}", "Natural gas"),
        Parameter("fanning_factor", f"{release.FANNING_FACTOR}", "Steel pipe"),
        Parameter("exposure", "30 s outdoors, at 285 K and 65% humidity", "Jo et al., eq. 1"),
    )

    def consequences(self, hole_mm: Array, pipe_mm: Array, pressure_bar: Array) -> Consequences:
        kg_per_s = release.release_kg_per_s(hole_mm / 1000, pipe_mm / 1000, pressure_bar, self.supply_distance_m)
        return Consequences(kg_per_s, jet_fire.fatal_length_m(kg_per_s), jet_fires(kg_per_s))
