"""What to know before relying on a tunnel's results."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from riskhouse.messages import msg
from riskhouse.models.core.arrays import Index
from riskhouse.models.event_tree.events import entry_label
from riskhouse.models.event_tree.outcomes import NO_OUTCOME
from riskhouse.models.event_tree.paths import Tree
from riskhouse.models.tunnel.evacuation.routes import Setting
from riskhouse.models.tunnel.scenarios import Case, ventilation_row
from riskhouse.models.tunnel.smoke.buoyancy import LAYERED_UNDER
from riskhouse.models.tunnel.smoke.fed import gas_dose_per_min, heat_dose_per_min
from riskhouse.models.tunnel.study import TunnelStudy
from riskhouse.text import listing, quoted

LARGEST_TESTED_MW = 101
_SMOKY_CO_PPM, _SMOKY_C, _SMOKY_VISIBILITY_M = 5, 50, 10


def about_screening(study: TunnelStudy, cases: Sequence[Case]) -> Iterator[str]:
    if not (screened := [case for case in cases if case.screening]):
        return
    yield (
        msg(
            "smoke.screening_only",
            "Screening only: the smoke comes from the built-in one-dimensional model, which can err on the unsafe "
            "side. Confirm a spacing with a fire simulation.",
        )
    )
    if (peak_mw := max(study.fire_of(case.outcome).peak_mw for case in screened)) > LARGEST_TESTED_MW:
        yield msg(
            "smoke.fire_beyond_tests",
            "The smoke model was tested on fires of up to {tested_mw} MW, and the study has {peak_mw:g} MW.",
            tested_mw=LARGEST_TESTED_MW,
            peak_mw=peak_mw,
        )
    if slow := [case for case in screened if _in_slow_air(study, case)]:
        yield (
            msg(
                "smoke.slow_air",
                "The air is slow or still in {outcomes}. There the model's smoke is too thin towards its front, and "
                "knows no slope, so doses far from the fire may be too low.",
                outcomes=_named(slow),
            )
        )
    if passing := [case for case in screened if _passes_unseen_flames(study, case)]:
        yield (
            msg(
                "evacuation.flames_ignored",
                "People walk past the fire in {outcomes}, and its flames add nothing to their dose. Set "
                "radiant_fraction in [fire] unless the car's body hides them.",
                outcomes=_named(passing),
            )
        )


def _in_slow_air(study: TunnelStudy, case: Case) -> bool:
    row = ventilation_row(study, case)
    return bool(abs(row["air_speed_m_per_s"]) < LAYERED_UNDER[-1] * row["critical_velocity_m_per_s"])


def _passes_unseen_flames(study: TunnelStudy, case: Case) -> bool:
    assert case.outcome.smoke
    upwind_end = max(case.outcome.smoke.upwind, 0)
    return (
        study.evacuation_of(case.outcome).escape == "against_flow"
        and not study.fire_of(case.outcome).radiant_fraction
        and any(position != 1 - upwind_end for position in case.outcome.fire_position or ())
    )


def about_smoke_aboard(settings: Mapping[Case, Setting]) -> Iterator[str]:
    if smoky := [case for case, one in settings.items() if not one.plan.dose_aboard and _smoke_at_train(case, one)]:
        yield (
            msg(
                "evacuation.smoke_before_alarm",
                "Smoke reaches the train before the alarm in {outcomes}, and the time aboard adds nothing to the dose. "
                "Set dose_aboard = true unless the cars keep smoke out.",
                outcomes=_named(smoky),
            )
        )


def _smoke_at_train(case: Case, setting: Setting) -> bool:
    positions, length_m = case.outcome.fire_position or (), setting.train.length_m
    x_m = np.linspace(-max(positions) * length_m, (1 - min(positions)) * length_m, 200)
    air = setting.smoke.air(np.linspace(0, setting.plan.alarm_s, 100), x_m)
    return setting.plan.alarm_s > 0 and bool(
        (air.gas_dose_per_min > gas_dose_per_min(_SMOKY_CO_PPM)).any()
        or (air.heat_dose_per_min > heat_dose_per_min(_SMOKY_C)).any()
        or (air.visibility_m < _SMOKY_VISIBILITY_M).any()
    )


def about_idle_keys(study: TunnelStudy) -> Iterator[str]:
    for index, outcome in enumerate(study.outcome):
        if outcome.idle_keys:
            yield (
                msg(
                    "tunnel.unused_keys",
                    "{outcome} has no smoke, so its toll does not depend on its {keys}.",
                    outcome=entry_label("outcome", index, outcome.name),
                    keys=listing(outcome.idle_keys),
                )
            )


def about_unmatched_paths(study: TunnelStudy, tree: Tree, matched: Index) -> Iterator[str]:
    """A path that is harmless in one cross-section alone has probably been overlooked there."""
    harmful = np.array([*(outcome.fatalities != 0 for outcome in study.outcome), False])[matched].any(axis=0)
    for section, outcomes in zip(study.cross_section, matched, strict=True):
        if count := (harmful & (outcomes == NO_OUTCOME) & (tree.probability > 0)).sum():
            yield (
                msg(
                    "tunnel.unmatched_paths",
                    "In cross_section {cross_section} no outcome matches {count:,} of the paths that have a toll in "
                    "another, so they add no deaths. Give them an outcome, with fatalities = 0 if that is meant.",
                    cross_section=quoted(section.name),
                    count=count,
                )
            )


def _named(cases: Sequence[Case]) -> str:
    return listing(dict.fromkeys(quoted(case.name) for case in cases), most=3)
