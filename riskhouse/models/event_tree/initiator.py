"""How often a tree is entered: a frequency, a rate with its exposure, or a rate with traffic."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Name, Parameter, Positive, Section
from riskhouse.models.rate.links import Frequency, RateLink
from riskhouse.models.rate.units import UNITS
from riskhouse.text import all_of

DAYS_PER_YEAR = 365
HIGHEST_RATE_PER_TRAIN_KM = 1e-4


class Initiator(Section):
    name: Name | None = None
    frequency_per_year: Frequency | None = None
    rate: Frequency | None = None
    exposure_per_year: Positive | None = None
    exposure_unit: Name | None = None
    length_km: Positive | None = None
    trains_per_day: Positive | None = None
    directions: Annotated[int, Field(ge=1, le=2)] | None = None
    passengers_per_train: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one_of("frequency_per_year", "rate")
        self.forbid_with("frequency_per_year", "exposure_per_year", "exposure_unit", "trains_per_day", "directions")
        self.forbid_with("exposure_per_year", "trains_per_day", "directions")
        self.forbid_with("trains_per_day", "exposure_unit")
        if self.passengers_per_train and not self.trains_per_day:
            raise ValueError(
                msg(
                    "tree.passengers_without_trains",
                    "passengers_per_train goes with a rate per passenger-km and trains_per_day. Remove it.",
                )
            )
        missing = [key for key in ("length_km", "trains_per_day", "directions") if getattr(self, key) is None]
        if self.rate is not None and self.exposure_per_year is None and missing:
            raise ValueError(
                msg(
                    "tree.rate_without_exposure",
                    "rate needs exposure_per_year or, for a rate per train-km, length_km, trains_per_day (each way) "
                    "and directions. Add exposure_per_year, or {missing}.",
                    missing=all_of(missing),
                )
            )
        return self


@dataclass(frozen=True)
class Initiation:
    """The initiating event's frequency, with the link, warnings and assumptions behind it."""

    name: str
    rate: float
    exposure_per_year: float
    exposure_unit: str | None
    links: list[dict[str, Any]]
    """Rows of LINKED_RATES."""
    warnings: list[str]
    assumptions: list[Parameter]

    @property
    def frequency_per_year(self) -> float:
        return self.rate * self.exposure_per_year


def initiate(initiator: Initiator, inputs: Inputs) -> Initiation:
    name = initiator.name or "initiating event"
    key = "frequency_per_year" if initiator.rate is None else "rate"
    rate = getattr(initiator, key)
    exposure, unit = _exposure_per_year(initiator)
    links, warnings, assumptions = [], [], []
    if isinstance(rate, RateLink):
        if initiator.trains_per_day and (unit, rate.exposure_unit(inputs)) == ("train_km", "passenger_km"):
            raise StudyRefusedError(
                msg(
                    "tree.rate_per_passenger_km",
                    "initiator.rate needs a rate per train_km, but {study} is per passenger_km. Add "
                    "passengers_per_train, the mean number aboard, or link to another study.",
                    study=rate.rate,
                )
            )
        # A rate study stores its rate per base unit, whatever unit it was written in.
        base_unit, base_units = UNITS.get(unit or "", (unit, 1.0))
        linked = rate.resolve(inputs, f"initiator.{key}", name, base_unit)
        links, warnings = [linked.row], list(linked.warnings)
        if unit is None:
            source = f"The unit in which {rate.study} stores its rate"
            assumptions.append(Parameter("initiator.exposure_unit", linked.unit, source))
        rate, exposure, unit = linked.value, exposure * base_units, linked.unit
    if initiator.trains_per_day:
        assumptions.append(Parameter("days_per_year", str(DAYS_PER_YEAR), "Trains run every day (Yoo et al. 2015)"))
    return Initiation(name, rate, exposure, unit, links, [*warnings, *_warnings(rate, unit)], assumptions)


def _exposure_per_year(initiator: Initiator) -> tuple[float, str | None]:
    if initiator.length_km and initiator.trains_per_day and initiator.directions:
        train_km = initiator.length_km * initiator.trains_per_day * initiator.directions * DAYS_PER_YEAR
        aboard = initiator.passengers_per_train
        return (train_km * aboard, "passenger_km") if aboard else (train_km, "train_km")
    if initiator.exposure_per_year:
        return initiator.exposure_per_year, initiator.exposure_unit
    return 1.0, "year"


def _warnings(rate: float, unit: str | None) -> list[str]:
    if rate == 0:
        return [
            msg(
                "tree.zero_frequency",
                "The initiator's frequency is 0, so the tree shows no risk, whatever its outcomes.",
            )
        ]
    if unit == "train_km" and rate > HIGHEST_RATE_PER_TRAIN_KM:
        return [
            msg(
                "tree.rate_too_high",
                "The initiator's rate is {rate_per_train_km:.3g} per train-km, over one in 10,000 km. Check the unit.",
                rate_per_train_km=rate,
            )
        ]
    return []
