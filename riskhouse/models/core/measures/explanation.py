"""The working of a study's measures."""

from collections.abc import Iterator

import polars as pl

from riskhouse.models.core.explanation import Step, Stored
from riskhouse.models.core.measures.tables import MEASURES


def steps(stored: Stored) -> Iterator[Step]:
    measures = stored.rows(MEASURES).sort("rank", nulls_last=True, maintain_order=True)
    measures = measures.with_columns(pl.col("conclusion").str.replace_all("_", " "), pl.col("currency").fill_null(""))
    yield Step(
        "Measures",
        "the study is computed again with each measure's changes",
        "The study",
        measures,
        "{measure}, {applied_to} ({changes}): {risk_quantity} from {risk_before} to {risk_after}; {conclusion}",
    )
    yield Step(
        "Cost per statistical life saved",
        "annual cost / lives saved a year; a cost that is paid once is spread over its life at the discount rate",
        "The ALARP test of gross disproportion",
        measures.drop_nulls("cost_per_life"),
        "{measure}, {applied_to}: {annual_cost} / {lives_saved_per_year} = {cost_per_life} {currency}; "
        "the value of a life is {value_of_life}",
    )
