"""The tables that a fire-zone study returns."""

from riskhouse.messages import CodedText
from riskhouse.models.core.tables import ResultTable

_SCENARIO = (str, "The scenario's name.")
_TARGET = (str, "The target's name, such as a type of cable.")

DESIGN_FIRES = ResultTable(
    "design_fires",
    "One row per fire-zone study with a fuel, and scenario with a pool.",
    {
        "scenario": _SCENARIO,
        "pool_area_m2": (float, "The pool's area, in m²."),
        "diameter_m": (float, "Diameter of a circle of that area, in m."),
        "peak_kw": (float, "Highest heat release, in kW."),
        "fuel_limited": (bool, "Whether the fuel ends before the pool's full heat release is reached."),
        "growth_s": (float, "Time to the peak, in s. The decay takes as long."),
        "duration_s": (float, "Time until the fuel is gone, in s."),
        "froude_number": (float, "Q*; validated from 0.4 to 2.4."),
        "flame_height_ratio": (
            float,
            "Flame length over ceiling height; validated from 0.2 to 1. NULL without a room.",
        ),
        "length_ratio": (float, "Room length over height; validated from 0.6 to 5.7."),
        "width_ratio": (float, "Room width over height; validated from 0.6 to 5.7."),
        "in_validation_range": (bool, "Whether all four are in range; NULL if none is out, but there is no room."),
        "characteristic_diameter_m": (float, "D*, in m."),
        "coarse_cell_m": (float, "The cell size that gives 10 cells across D*, in m."),
        "fine_cell_m": (float, "The cell size that gives 20 cells across D*, in m."),
        "fds_lines": (str, "The fire as &SURF and &RAMP lines for an FDS input file."),
    },
    primary_key=("scenario",),
)

DESIGN_FIRE_CURVES = ResultTable(
    "design_fire_curves",
    "One row per design fire and point of its ramp.",
    {
        "scenario": _SCENARIO,
        "time_s": (float, "Time from ignition, in s."),
        "heat_release_kw": (float, "Heat release, in kW."),
    },
    primary_key=("scenario", "time_s"),
)

DAMAGE_PROBABILITIES = ResultTable(
    "damage_probabilities",
    "One row per fire-zone study, scenario, target and quantity.",
    {
        "scenario": _SCENARIO,
        "target": _TARGET,
        "quantity": (str, "temperature, heat_flux or, where the scenario gives it, layer_temperature."),
        "predicted": (float, "The peak, in `unit`; NULL if unknown."),
        "probability": (float, "Probability that the true peak exceeds the threshold; NULL if unknown."),
        "outcome": (str, "acceptable; unacceptable; or unknown, where the peak is unknown or its series has gaps."),
        "unit": (str, "C or kW/m2."),
        "threshold": (float, "The target's damage threshold, in `unit`."),
        "mean": (float, "Mean of the true peak, with input and model uncertainty, in `unit`."),
        "sd": (float, "Its standard deviation, in `unit`."),
        "power": (float, "Power of the heat release by which the quantity rises."),
        "may_be_higher": (bool, "Whether the series has gaps, ended early, was still rising or is a partial flux."),
        "pool_area_m2": (float, "The scenario's pool, in m²; NULL if not given."),
        "simulation": (str, "The run that the peak was read from; NULL if typed in."),
        "series": (str, "The series that has the peak."),
        "peak_time_s": (float, "When it is reached, in s."),
        "published_probability": (float, "Another assessment's figure, where the study gives it for comparison."),
    },
    primary_key=("scenario", "target", "quantity"),
)

POOL_LIMITS = ResultTable(
    "pool_limits",
    "One row per fire-zone study and target.",
    {
        "target": _TARGET,
        "max_pool_area_m2": (float, "Largest pool up to which every scenario is acceptable, in m²; NULL if none."),
        "acceptable_probability": (float, "A probability of damage under this is acceptable."),
        "limited_by": (str, "The smallest scenario that is not known to be acceptable."),
        "limit_kind": (str, "That scenario's outcome, unacceptable or unknown; else largest_studied or no_pools."),
        "reason": (CodedText, "The same in words."),
        "provisional": (bool, "Whether the area rests on a peak that may be higher."),
        "published_max_pool_area_m2": (float, "Another assessment's figure, where the study gives it, in m²."),
    },
    primary_key=("target",),
)


TABLES = (DESIGN_FIRES, DESIGN_FIRE_CURVES, DAMAGE_PROBABILITIES, POOL_LIMITS)
