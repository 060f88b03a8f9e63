"""Every accident of the sweep with its toll: typed in, counted from an export's doses, or computed in smoke."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.curves.fn import FATALITY_DECIMALS
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.simulation import Simulation
from riskhouse.models.tunnel.evacuation.escape import Passage, escapes
from riskhouse.models.tunnel.evacuation.fatalities import Weights, equivalent_deaths
from riskhouse.models.tunnel.evacuation.routes import Stop
from riskhouse.models.tunnel.scenarios import Case, settings_of
from riskhouse.models.tunnel.smoke_coverage import check_coverage
from riskhouse.models.tunnel.study import TunnelStudy, spacing_text
from riskhouse.models.tunnel.warnings import about_smoke_aboard
from riskhouse.text import listing, quoted

MAX_ESCAPES = 100_000
MAX_EVACUEES = 10_000_000


@dataclass(frozen=True)
class Accident:
    case: Case
    spacing_m: float
    fatalities: float
    share: float = 1.0
    """Of the case's probability."""
    highest_dose: float | None = None
    stop: Stop | None = None
    passages: Sequence[Passage] = ()

    @property
    def probability(self) -> float:
        return self.case.probability * self.share


def accidents_of(study: TunnelStudy, cases: Sequence[Case], inputs: Inputs) -> tuple[list[Accident], list[str]]:
    """With the warnings that they give rise to."""
    _require_within_limits(study, cases)
    accidents = [one for case in cases if not case.outcome.smoke for one in _given(study, case, inputs)]
    exports = dict.fromkeys(name for case in cases for name in (case.outcome.doses_by_spacing or {}).values())
    warnings = [caution for name in exports for caution in inputs.simulations[name].study_warnings()]

    if not (settings := settings_of(study, cases, inputs)):
        return accidents, warnings
    stops = {
        case: [
            Stop(setting, *place)
            for place in product(
                case.outcome.fire_position or (), setting.train.stop_offsets, study.spacings_of(case.section)
            )
        ]
        for case, setting in settings.items()
    }
    passages = escapes((stop for of_case in stops.values() for stop in of_case), inputs.progress)
    for case, of_case in stops.items():
        warnings += settings[case].smoke.warnings
        warnings += check_coverage(case, [passage for stop in of_case for passage in passages[stop]])
        share, weights = len(study.spacings_of(case.section)) / len(of_case), study.weights_of(case.outcome)
        for stop in of_case:
            dose = np.concatenate([passage.dose for passage in passages[stop]])
            toll = _toll(dose, weights)
            accidents.append(Accident(case, stop.spacing_m, toll, share, dose.max(), stop, passages[stop]))
    return accidents, [*warnings, *about_smoke_aboard(settings)]


def _toll(dose: Array, weights: Weights) -> float:
    return round(float(equivalent_deaths(dose, weights).sum()), FATALITY_DECIMALS)


def _require_within_limits(study: TunnelStudy, cases: Sequence[Case]) -> None:
    if study.train is None:
        return
    walked = [case for case in cases if case.outcome.smoke]
    fires = sum(len(case.outcome.fire_position or ()) * len(study.spacings_of(case.section)) for case in walked)
    count = fires * len(study.train.stop_offsets)
    if count > MAX_ESCAPES or count * study.train.passengers > MAX_EVACUEES:
        raise StudyRefusedError(
            msg(
                "tunnel.too_many_evacuations",
                "the sweep has {evacuations:,} evacuations of {passengers:,} people, and the limits are "
                "{max_evacuations:,} evacuations and {max_people:,} people in all. List fewer spacings, fire "
                "positions or stop_offsets, or split the study by cross-section.",
                evacuations=count,
                passengers=study.train.passengers,
                max_evacuations=MAX_ESCAPES,
                max_people=MAX_EVACUEES,
            )
        )


def _given(study: TunnelStudy, case: Case, inputs: Inputs) -> Iterator[Accident]:
    outcome, spacings_m = case.outcome, study.spacings_of(case.section)
    if outcome.fatalities is not None:
        yield from (Accident(case, spacing_m, outcome.fatalities) for spacing_m in spacings_m)
        return
    key = "fatalities_by_spacing" if outcome.doses_by_spacing is None else "doses_by_spacing"
    given = getattr(outcome, key)
    if missing := [spacing for spacing in map(spacing_text, spacings_m) if spacing not in given]:
        raise StudyRefusedError(
            msg(
                "tunnel.spacing_not_given",
                "{outcome}: {key} lacks {spacings_m} m, which cross_section {cross_section} lists. Add it, or remove "
                "that spacing.",
                outcome=case.label,
                key=key,
                spacings_m=listing(missing),
                cross_section=quoted(case.section.name),
            )
        )
    for spacing_m in spacings_m:
        value = given[spacing_text(spacing_m)]
        if outcome.doses_by_spacing is None:
            yield Accident(case, spacing_m, value)
        else:
            dose = _exported_doses(inputs.simulations[value], f"{case.label}: {key}")
            yield Accident(case, spacing_m, _toll(dose, study.weights_of(outcome)), highest_dose=dose.max())


def _exported_doses(export: Simulation, label: str) -> Array:
    people = export.occupants
    if people.is_empty():
        raise StudyRefusedError(
            msg(
                "tunnel.export_without_occupants",
                "{key}: {simulation} has no occupants. Name an evacuation program's export.",
                key=label,
                simulation=export.name,
            )
        )
    if len(unknown := people.filter(people["dose"].is_null())["occupant"]):
        raise StudyRefusedError(
            msg(
                "tunnel.export_without_dose",
                "{key}: {simulation} gives no dose for {occupants}, and an unknown dose is not 0. Export it again "
                "with everyone's FED.",
                key=label,
                simulation=export.name,
                occupants=listing(unknown),
            )
        )
    return people["dose"].to_numpy()
