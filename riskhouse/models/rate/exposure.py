"""The denominator of a rate: published volumes, by year."""

import polars as pl

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Source
from riskhouse.models.rate.selection import check_where
from riskhouse.models.rate.series import select_series, yearly_sums
from riskhouse.models.rate.study import Exposure
from riskhouse.text import listing, quoted


def select_exposure(keys: Exposure, source: Source) -> pl.DataFrame:
    """The chosen rows, which share one unit and count nothing twice."""
    check_where([source], keys.where, "exposure.where")
    rows = select_series(source, keys.series, keys.where, "exposure")
    parts = rows.select("series", "parts").unique("series").explode("parts")
    if parts["parts"].is_duplicated().any():
        raise StudyRefusedError(
            msg(
                "rate.exposure_total_with_parts",
                "exposure holds a total together with its own parts, which counts them twice. Set exposure.series to "
                "one of {series}.",
                series=listing(map(quoted, rows["series"].unique().sort())),
            )
        )
    return rows


def exposure_by_year(rows: pl.DataFrame) -> dict[int, float]:
    """The exposure of each year in which there was any."""
    return {year: amount for year, amount in yearly_sums(rows, "amount").items() if amount > 0}
