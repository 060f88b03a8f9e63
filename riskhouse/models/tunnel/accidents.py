"""Every accident of the sweep with its toll: typed in, counted from an export's doses, or computed in smoke."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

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
            f"the sweep has {count:,} evacuations of {study.train.passengers:,} people, and the limits are "
            f"{MAX_ESCAPES:,} evacuations and {MAX_EVACUEES:,} people in all. List fewer spacings, fire positions or "
            "stop_offsets, or split the study by cross-section."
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
            f"{case.label}: {key} lacks {listing(missing)} m, which cross_section {quoted(case.section.name)} lists. "
            "Add it, or remove that spacing."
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
        raise StudyRefusedError(f"{label}: {export.name} has no occupants. Name an evacuation program's export.")
    if len(unknown := people.filter(people["dose"].is_null())["occupant"]):
        raise StudyRefusedError(
            f"{label}: {export.name} gives no dose for {listing(unknown)}, and an unknown dose is not 0. "
            "Export it again with everyone's FED."
        )
    return people["dose"].to_numpy()
