"""The working of a study's bands and chances."""

from collections.abc import Iterator

import polars as pl

from riskhouse.models.core.explanation import Step, Stored
from riskhouse.models.core.uncertainty import tables

_FIGURE = pl.concat_str("quantity", "subject", "detail", separator=", ").str.strip_suffix(", ").alias("figure")


def steps(stored: Stored) -> Iterator[Step]:
    for sampling in stored.rows(tables.SAMPLINGS).iter_rows(named=True):
        source = f"{sampling['samples']:,} samples from seed {sampling['seed']}"
        yield Step(
            "Uncertain inputs",
            f"each is drawn from its distribution; {sampling['fixed_numbers']} other numbers are taken as certain",
            source,
            stored.rows(tables.UNCERTAIN_INPUTS),
            "{key}: {distribution}; {p05} to {p95}",
        )
        yield Step(
            "Bands",
            "the 5th and 95th percentiles of the samples",
            source,
            stored.rows(tables.RESULT_BANDS).filter("governing").with_columns(_FIGURE),
            "{figure}: {point}, within {p05} to {p95}",
        )
        yield Step(
            "Chances",
            "the share of the samples with a finding, and its 95% interval from sampling error alone",
            source,
            stored.rows(tables.RESULT_PROBABILITIES).filter("governing").with_columns(_FIGURE),
            "{figure}, {finding}: {probability} ({probability_low} to {probability_high})",
        )
        yield Step(
            "The input that matters most",
            "the figure with that input at its 5th and 95th percentiles, and all others at their point values",
            source,
            stored.rows(tables.INPUT_IMPORTANCE).filter(rank=1).with_columns(_FIGURE),
            "{figure}: {input}, {at_p05} to {at_p95}",
        )
