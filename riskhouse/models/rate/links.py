"""The link to a rate study, and the type of a key that takes a number or such a link."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Self

import numpy as np
import polars as pl
from pydantic import BeforeValidator, Field, model_validator

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.links import NUMBER, LinkedValue, NumberLink, number_or
from riskhouse.models.core.study.schema import Name, OneOrMore, require_distinct
from riskhouse.models.rate.draws import Pool, RateSampler
from riskhouse.models.rate.poisson import GammaPrior, exact_interval, posterior_mean
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_SUMMARIES
from riskhouse.models.rate.units import counted_text
from riskhouse.text import listing, quoted, suggestion

FEW_EVENTS = 5


def _year_as_text(label: object) -> object:
    return str(label) if type(label) is int else label


@dataclass(frozen=True, kw_only=True)
class LinkedRate(LinkedValue):
    """A pool's posterior mean times the link's factor, with the count behind it. Its row is one of LINKED_RATES."""

    study: str
    events: int
    exposure: float
    unit: str

    def interval(self) -> tuple[float, float]:
        """The exact 95% interval of the count alone, without the prior and the factor."""
        low, high = exact_interval(np.asarray(self.events), np.asarray(self.exposure))
        return float(low), float(high)


class RateLink(NumberLink):
    """The rate of a study's total, or of some of its groups pooled."""

    kind: ClassVar[str] = "rate"
    study_key: ClassVar[str] = "rate"

    rate: Name
    label: OneOrMore[Annotated[Name, BeforeValidator(_year_as_text)]] | None = None
    dimension: Name | None = None
    factor: Annotated[float, Field(ge=0, le=1e6)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct(self.label or [], "label")
        if self.dimension and not self.label:
            raise ValueError(msg("rate.dimension_without_label", "dimension needs a label."))
        return self

    @property
    def scale(self) -> float:
        return 1.0 if self.factor is None else self.factor

    def exposure_unit(self, inputs: Inputs) -> str:
        """The base unit in which the linked study stores its rate."""
        return str(inputs.linked[self.rate][ACCIDENT_RATES.name]["exposure_unit"][0])

    def resolve(self, inputs: Inputs, key: str, used_for: str, unit: str | None = None) -> LinkedRate:
        stored_unit = self.exposure_unit(inputs)
        counted = inputs.linked[self.rate][RATE_SUMMARIES.name]["counted"][0]
        if unit not in (None, stored_unit):
            raise StudyRefusedError(
                msg(
                    "rate.link_unit",
                    "{key} needs a rate per {unit}, but {study} is per {stored_unit}. Link to another study.",
                    key=key,
                    unit=unit,
                    study=self.rate,
                    stored_unit=stored_unit,
                )
            )
        if counted != "incidents":
            raise StudyRefusedError(
                msg(
                    "rate.link_counts_people",
                    "{key} needs a rate of incidents, but {study} counts {counted}. Link to another study.",
                    key=key,
                    study=self.rate,
                    counted=counted_text(counted),
                )
            )
        dimension, events, exposure = self._pooled(inputs, key)
        value = self.scale * float(posterior_mean(np.asarray(events), np.asarray(exposure), self._prior(inputs)))
        row = {
            "key": key,
            "used_for": used_for,
            "rate_study": self.rate,
            "dimension": dimension,
            "labels": " + ".join(self.label or ["all"]),
            "events": events,
            "exposure": exposure,
            "exposure_unit": stored_unit,
            "factor": self.scale,
            "posterior_mean": value,
        }
        few_events = msg(
            "rate.few_events",
            "The rate for {used_for} rests on few events ({events}), so it is very uncertain.",
            used_for=quoted(used_for),
            events=events,
        )
        warnings = [few_events] if events < FEW_EVENTS else []
        return LinkedRate(value, row, warnings, study=self.rate, events=events, exposure=exposure, unit=stored_unit)

    @classmethod
    def sampler(cls, links: Mapping[str, Self], inputs: Inputs) -> RateSampler:
        pools = {key: link._pool(inputs, key) for key, link in links.items()}
        return RateSampler(pools, {key: link.scale for key, link in links.items()}, inputs)

    def _pool(self, inputs: Inputs, key: str) -> Pool:
        (dimension, events, exposure), prior = self._pooled(inputs, key), self._prior(inputs)
        labels = tuple(sorted(self.label or ()))
        return Pool(self.rate, dimension, labels, prior.shape + events, prior.exposure + exposure)

    def _pooled(self, inputs: Inputs, key: str) -> tuple[str, int, float]:
        """The column that its labels belong to, their events and their exposure."""
        groups = _groups(self, inputs.linked[self.rate][ACCIDENT_RATES.name], key)
        dimension = groups["dimension"][0]
        # Years have an exposure each; all other groups share one.
        exposure = groups["exposure"].sum() if dimension == "year" else groups["exposure"][0]
        return dimension, int(groups["events"].sum()), float(exposure)

    def _prior(self, inputs: Inputs) -> GammaPrior:
        summary = inputs.linked[self.rate][RATE_SUMMARIES.name]
        return GammaPrior(summary["prior_shape"][0], summary["prior_exposure"][0])


LINK = RateLink
Frequency = Annotated[Annotated[float, Field(ge=0), NUMBER] | Annotated[RateLink, RateLink.tag()], number_or(RateLink)]


def _groups(link: RateLink, rates: pl.DataFrame, key: str) -> pl.DataFrame:
    if not link.label:
        return rates.filter(dimension="all")
    if link.dimension:
        if link.dimension not in rates["dimension"]:
            raise StudyRefusedError(
                msg(
                    "rate.unknown_dimension",
                    "{key}: {study} is not grouped by {dimension}. {advice}",
                    key=key,
                    study=link.rate,
                    dimension=quoted(link.dimension),
                    advice=suggestion(link.dimension, rates["dimension"]),
                )
            )
        rates = rates.filter(dimension=link.dimension)
    for label in link.label:
        if label not in rates["label"]:
            ungrouped = rates.height == 1 and not link.dimension
            advice = (
                msg("rate.add_by", 'Add by = ["COLUMN"] to that study.')
                if ungrouped
                else suggestion(label, rates["label"])
            )
            raise StudyRefusedError(
                msg(
                    "rate.unknown_label",
                    "{key}: {study} has no label {label}. {advice}",
                    key=key,
                    study=link.rate,
                    label=quoted(label),
                    advice=advice,
                )
            )
    groups = rates.filter(pl.col("label").is_in(link.label))
    whole = groups.filter(pl.len().over("dimension") == len(link.label))
    if whole["dimension"].n_unique() == 1:
        return whole
    dimensions = listing(groups["dimension"].unique().sort())
    advice = (
        msg("rate.add_dimension", 'Add dimension = "..." to the link.')
        if whole.height
        else msg("rate.pool_one_column", "Only labels of one column can be pooled.")
    )
    raise StudyRefusedError(
        msg(
            "rate.labels_of_several_columns",
            "{key}: the labels belong to several columns of {study}: {columns}. {advice}",
            key=key,
            study=link.rate,
            columns=dimensions,
            advice=advice,
        )
    )
