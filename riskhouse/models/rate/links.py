"""A frequency in any study: a number, or a link to a rate study."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
import polars as pl
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Link, Name, OneOrMore, require_distinct
from riskhouse.models.rate.poisson import GammaPrior, posterior_mean
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_SUMMARIES
from riskhouse.text import listing, quoted, suggestion

FEW_EVENTS = 5


def _year_as_text(label: object) -> object:
    return str(label) if type(label) is int else label


class RateLink(Link):
    rate: Name
    label: OneOrMore[Annotated[Name, BeforeValidator(_year_as_text)]] | None = None
    dimension: Name | None = None
    factor: Annotated[float, Field(ge=0, le=1e6)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct(self.label or [], "label")
        if self.dimension and not self.label:
            raise ValueError("dimension needs a label.")
        return self

    @property
    def scale(self) -> float:
        return 1.0 if self.factor is None else self.factor

    @property
    def study(self) -> str:
        return self.rate

    @property
    def kind(self) -> str:
        return "rate"


Frequency = Annotated[
    Annotated[float, Field(ge=0), Tag("<number>")] | Annotated[RateLink, Tag("<link>")],
    Discriminator(lambda value: "<link>" if isinstance(value, Mapping | RateLink) else "<number>"),
]


def resolve(link: RateLink, inputs: Inputs, unit: str | None, key: str, used_for: str) -> dict[str, Any]:
    """The link as a row of LINKED_RATES. Its value is `posterior_mean`, per `unit`; None takes any unit."""
    rates = inputs.linked[link.rate][ACCIDENT_RATES.name]
    summary = inputs.linked[link.rate][RATE_SUMMARIES.name].row(0, named=True)
    if unit not in (None, rates["exposure_unit"][0]):
        raise StudyRefusedError(
            f"{key} needs a rate per {unit}, but {link.rate} is per {rates['exposure_unit'][0]}. Link to another study."
        )
    if summary["counted"] != "incidents":
        raise StudyRefusedError(
            f"{key} needs a rate of incidents, but {link.rate} counts {summary['counted']}. Link to another study."
        )
    groups = _groups(link, rates, key)
    dimension = groups["dimension"][0]
    # Years have an exposure each; all other groups share one.
    exposure = groups["exposure"].sum() if dimension == "year" else groups["exposure"][0]
    events = groups["events"].sum()
    prior = GammaPrior(summary["prior_shape"], summary["prior_exposure"])
    return {
        "key": key,
        "used_for": used_for,
        "rate_study": link.rate,
        "dimension": dimension,
        "labels": " + ".join(link.label or ["all"]),
        "events": events,
        "exposure": exposure,
        "exposure_unit": rates["exposure_unit"][0],
        "factor": link.scale,
        "posterior_mean": link.scale * float(posterior_mean(np.asarray(events), np.asarray(exposure), prior)),
    }


def thin_evidence(links: list[dict[str, Any]]) -> list[str]:
    return [
        f"The rate for {quoted(link['used_for'])} rests on few events ({link['events']}), so it is very uncertain."
        for link in links
        if link["events"] < FEW_EVENTS
    ]


def _groups(link: RateLink, rates: pl.DataFrame, key: str) -> pl.DataFrame:
    if not link.label:
        return rates.filter(dimension="all")
    if link.dimension:
        if link.dimension not in rates["dimension"]:
            raise StudyRefusedError(
                f"{key}: {link.rate} is not grouped by {quoted(link.dimension)}. "
                + suggestion(link.dimension, rates["dimension"])
            )
        rates = rates.filter(dimension=link.dimension)
    for label in link.label:
        if label not in rates["label"]:
            ungrouped = rates.height == 1 and not link.dimension
            advice = 'Add by = ["COLUMN"] to that study.' if ungrouped else suggestion(label, rates["label"])
            raise StudyRefusedError(f"{key}: {link.rate} has no label {quoted(label)}. {advice}")
    groups = rates.filter(pl.col("label").is_in(link.label))
    whole = groups.filter(pl.len().over("dimension") == len(link.label))
    if whole["dimension"].n_unique() == 1:
        return whole
    dimensions = listing(groups["dimension"].unique().sort())
    advice = 'Add dimension = "..." to the link.' if whole.height else "Only labels of one column can be pooled."
    raise StudyRefusedError(f"{key}: the labels belong to several columns of {link.rate}: {dimensions}. {advice}")
