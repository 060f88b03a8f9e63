"""The bias, scatter and power used for each quantity: set in the study, derived from its runs, or published."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.simulation import Simulation
from riskhouse.models.core.study.schema import Parameter
from riskhouse.models.fire_zone.damage import ModelUncertainty
from riskhouse.models.fire_zone.peaks import peak_of, sustained_heat_release_kw
from riskhouse.models.fire_zone.quantities import QUANTITIES, Quantity
from riskhouse.models.fire_zone.study import FireZoneStudy, SensitivityRun

_MIN_HEAT_RELEASE_RATIO = 1.04
_PLAUSIBLE_POWERS = (1 / 3, 2.0)
"""The powers that give no warning: from half the lowest of NUREG-1824's to half as much again as the highest."""
_VALIDATION_STUDY = "NUREG-1824, as quoted in Han et al., table 1"


@dataclass
class ModelUncertainties:
    by_quantity: dict[Quantity, ModelUncertainty] = field(default_factory=dict)
    assumptions: list[Parameter] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def fitted_power(heat_releases_kw: list[float], rises: list[float]) -> float:
    """The exponent of rise ∝ Q^power: through two runs, or by least squares through more."""
    return float(np.polyfit(np.log(heat_releases_kw), np.log(rises), 1)[0])


def model_uncertainties(
    study: FireZoneStudy, quantities: list[Quantity], runs: Mapping[str, Simulation]
) -> ModelUncertainties:
    uncertainties = ModelUncertainties()
    derived = _derived_powers(study, runs, uncertainties.warnings)
    for quantity in quantities:
        published = (
            (quantity.han_power, "Han et al., table 5")
            if study.uncertainty.powers == "han"
            else (quantity.nureg_power, "NUREG-1824, as quoted in Han et al., table 5")
        )
        defaults = {
            "bias_factor": (quantity.bias_factor, _VALIDATION_STUDY),
            "relative_sd": (quantity.relative_sd, _VALIDATION_STUDY),
            "power": derived.get(quantity, published),
        }
        given = study.uncertainty.of(quantity).model_dump(exclude_none=True)
        uncertainties.by_quantity[quantity] = ModelUncertainty(
            **{name: value for name, (value, _) in defaults.items()} | given
        )
        uncertainties.assumptions += [
            Parameter(f"uncertainty.{quantity.name}.{name}", f"{value:.4g}", source)
            for name, (value, source) in defaults.items()
            if name not in given
        ]
    return uncertainties


def _derived_powers(
    study: FireZoneStudy, runs: Mapping[str, Simulation], warnings: list[str]
) -> dict[Quantity, tuple[float, str]]:
    given = {key: run for key, run in study.predictions().items() if isinstance(run, SensitivityRun)}
    if not given:
        return {}
    heat_kw = [_stated_or_simulated_kw(key, run, runs) for key, run in given.items()]
    rates = f"{', '.join(f'{one_kw:,.5g}' for one_kw in heat_kw)} kW"
    if max(heat_kw) < _MIN_HEAT_RELEASE_RATIO * min(heat_kw):
        raise StudyRefusedError(
            msg(
                "fire_zone.sensitivity.too_close",
                "sensitivity: the heat releases ({heat_releases}) are too close to give a power. Run fires some 15% "
                "apart.",
                heat_releases=rates,
            )
        )
    powers = {}
    for quantity in (quantity for quantity in QUANTITIES if any(run.gives(quantity) for run in given.values())):
        if study.uncertainty.of(quantity).power is not None:
            raise StudyRefusedError(
                msg(
                    "fire_zone.sensitivity.power_twice",
                    "uncertainty.{quantity}.power is given, and the sensitivity runs give it too. Remove one of them.",
                    quantity=quantity.name,
                )
            )
        rises = []
        for key, run in given.items():
            peak = peak_of(key, run, quantity, runs, study.ambient_c)
            if peak.value is None or (rise := peak.value - quantity.ambient(study.ambient_c)) <= 0:
                raise StudyRefusedError(
                    msg(
                        "fire_zone.sensitivity.no_rise",
                        "{key} has no {quantity} above ambient. Give one for each of the runs.",
                        key=key,
                        quantity=quantity.label,
                    )
                )
            rises.append(rise)
            warnings += peak.warnings
        if (power := round(fitted_power(heat_kw, rises), 12)) < 0:
            raise StudyRefusedError(
                msg(
                    "fire_zone.sensitivity.falls",
                    "sensitivity: the {quantity} falls as the heat release rises ({heat_releases}), which would make "
                    "a larger fire safer. Check which run is which.",
                    quantity=quantity.label,
                    heat_releases=rates,
                )
            )
        if not _PLAUSIBLE_POWERS[0] <= power <= _PLAUSIBLE_POWERS[1]:
            warnings.append(
                msg(
                    "fire_zone.sensitivity.implausible_power",
                    "The sensitivity runs give the {quantity} a power of {power:.2f}, far from the published "
                    "{published_power:g}. Check that they differ in the heat release alone.",
                    quantity=quantity.label,
                    power=power,
                    published_power=quantity.han_power,
                )
            )
        powers[quantity] = power, f"Derived from the sensitivity runs at {rates}"
    if not powers:
        raise StudyRefusedError(
            msg(
                "fire_zone.sensitivity.no_peak",
                "sensitivity: the runs give no peak. Add a temperature or a heat flux to each.",
            )
        )
    return powers


def _stated_or_simulated_kw(key: str, given: SensitivityRun, runs: Mapping[str, Simulation]) -> float:
    found_kw = given.heat_release_kw or sustained_heat_release_kw(runs[given.simulation or ""])
    if found_kw is None or found_kw <= 0:
        raise StudyRefusedError(
            msg(
                "fire_zone.sensitivity.no_heat_release",
                "{key}: {simulation} has no heat release. Put its _hrr.csv beside it, or give heat_release_kw.",
                key=key,
                simulation=given.simulation,
            )
        )
    return found_kw
