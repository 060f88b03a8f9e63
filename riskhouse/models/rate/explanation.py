"""The working of a rate."""

from collections.abc import Iterator

import polars as pl

from riskhouse.models.core.explanation import Step, Stored
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_SUMMARIES


def steps(stored: Stored) -> Iterator[Step]:
    summary = stored.rows(RATE_SUMMARIES)
    rates = stored.rows(ACCIDENT_RATES).join(summary, how="cross", maintain_order="left")
    yield Step(
        f"Rate of {summary['counted'][0]}",
        "rate = n / T, for n events in the exposure T; 95% interval: χ²(0.025; 2n) / 2T to χ²(0.975; 2n + 2) / 2T",
        "The Poisson model, with Garwood's exact interval",
        rates,
        "{label}: {events} / {exposure} {exposure_unit} = {rate} ({rate_low} to {rate_high})",
    )
    yield Step(
        "Posterior mean, which links take",
        "(a + n) / (b + T), with a gamma prior of shape a and exposure b",
        "NUREG/CR-6823",
        rates,
        "{label}: ({prior_shape} + {events}) / ({prior_exposure} + {exposure}) = {posterior_mean} per {exposure_unit}",
    )
    yield Step(
        "Trend",
        "ln rate = α + β year, against one constant rate",
        "Poisson regression, with a likelihood-ratio test",
        summary.drop_nulls("trend_per_year").with_columns(percent=100 * pl.col("trend_per_year")),
        "{years}: {percent}% a year, p = {trend_p_value}",
    )
