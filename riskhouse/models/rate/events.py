"""The numerator of a rate: the incidents or published counts, and their groups."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Source
from riskhouse.models.rate.selection import check_in_every_form, column, matches, selected, values_of
from riskhouse.models.rate.series import select_series, yearly_sums
from riskhouse.models.rate.study import MAX_EVENTS, RateStudy
from riskhouse.models.rate.units import counted_text
from riskhouse.text import all_of, listing, quoted, year_ranges

NOT_STATED = "(not stated)"
MAX_GROUPS = 5_000
_FEWEST_FOR_A_FORM = (
    10  # so many incidents of a year, all without a number of casualties, mean that nobody asked for one
)


def covered_years(study: RateStudy, source: Source) -> set[int]:
    if source.table != "incidents":
        return set(yearly_sums(_statistics(study, source), "value"))
    if source.full_years is not None:
        return set(source.full_years)
    return {year for file in source.files for year in file.years}


def select_events(study: RateStudy, source: Source, years: Sequence[int]) -> pl.DataFrame:
    """The chosen incidents or published counts, each with the `weight` that it adds and what that `counts`."""
    for key, names in (("events.where", study.events.where), ("by", study.by)):
        for name in names:
            check_in_every_form(source, name, years, key)
    if source.table != "incidents":
        return _counts(_statistics(study, source).filter(pl.col("year").is_in(years)), source)
    if study.events.series:
        raise StudyRefusedError(
            msg(
                "rate.incidents_have_no_series",
                "events.series: {source} lists incidents, which have no series. Use where.",
                source=source.name,
            )
        )
    rows = selected(source, study.events.where, "events.where").filter(pl.col("year").is_in(years))
    weight = pl.col(study.events.sum) if study.events.sum else pl.lit(1)
    rows = rows.with_columns(weight=weight.cast(pl.Int64), counts=pl.lit(study.events.sum or "incidents"))
    unstated = rows.filter(pl.col("weight").is_null().all().over("year"), pl.len().over("year") >= _FEWEST_FOR_A_FORM)
    if unstated.height or (rows.height and rows["weight"].is_null().all()):
        period = year_ranges((unstated if unstated.height else rows)["year"])
        raise StudyRefusedError(
            msg(
                "rate.sum_not_stated",
                "events.sum: {source} does not state {column} for these incidents in {years}. Choose other years, or "
                "remove sum.",
                source=source.name,
                column=study.events.sum,
                years=period,
            )
        )
    return rows


def what_is_counted(study: RateStudy, chosen: Sequence[tuple[Source, pl.DataFrame]]) -> str:
    counted = sorted({what for _, rows in chosen for what in rows["counts"].unique()})
    if len(counted) > 1 and "incidents" in counted:
        raise StudyRefusedError(
            msg(
                "rate.mixed_counts",
                "events mixes {counted}, which cannot be added up. Choose one.",
                counted=all_of(map(counted_text, counted)),
            )
        )
    return "people" if len(counted) > 1 else next(iter(counted), study.events.sum or "incidents")


def _statistics(study: RateStudy, source: Source) -> pl.DataFrame:
    rows = select_series(source, study.events.series, study.events.where, "events")
    if study.events.sum and not rows["counts"].eq_missing(study.events.sum).all():
        raise StudyRefusedError(
            msg(
                "rate.sum_of_statistics",
                "events.sum: {source} holds published figures, and these are not {column}. Choose what to count in "
                "where.",
                source=source.name,
                column=study.events.sum,
            )
        )
    return rows


def _counts(rows: pl.DataFrame, source: Source) -> pl.DataFrame:
    # A figure in thousands, scaled, can be a hair off.
    value = pl.col("value")
    wrong = rows.filter(pl.col("counts").is_null() | ((value - value.round()).abs() > 1e-6) | (value > MAX_EVENTS))
    if wrong.height:
        raise StudyRefusedError(
            msg(
                "rate.series_is_no_count",
                "events: {series} of {source} is no count ({value:g} in {year}). Choose a series that counts "
                "accidents or people.",
                series=quoted(wrong["series"][0]),
                source=source.name,
                value=wrong["value"][0],
                year=wrong["year"][0],
            )
        )
    return rows.with_columns(weight=value.round().cast(pl.Int64))


def about_unknown_weights(study: RateStudy, rows: pl.DataFrame) -> list[str]:
    if not rows["weight"].has_nulls():
        return []
    unknown = rows.filter(pl.col("weight").is_null())["incident_id"]
    return [
        msg(
            "rate.lower_bound",
            "The rate is a lower bound: the {column} of incident {incidents} are unknown.",
            column=study.events.sum,
            incidents=listing(unknown),
        )
    ]


def events_by(study: RateStudy, name: str, chosen: Sequence[tuple[Source, pl.DataFrame]]) -> pl.DataFrame:
    """Each `label` of a column with its `events`. A value that only the selection lacks is a group with 0."""
    # A published series that was not chosen has its own count, which is not 0.
    known = [source if source.table == "incidents" else replace(source, rows=rows) for source, rows in chosen]
    labels = values_of(known, name, "by").to_frame()
    if name in study.events.where:
        labels = labels.filter(matches(pl.col("value"), study.events.where[name]))
    if labels.height > MAX_GROUPS:
        raise StudyRefusedError(
            msg(
                "rate.too_many_groups",
                "by: {column} has {count:,} values; the limit is {limit:,}. Choose another.",
                column=name,
                count=labels.height,
                limit=MAX_GROUPS,
            )
        )
    counted = [rows.select(column(source, name, "by").fill_null(NOT_STATED), "weight") for source, rows in chosen]
    rows = pl.concat([labels.with_columns(weight=pl.lit(0, pl.Int64)), *counted])
    return rows.group_by(label="value").agg(events=pl.col("weight").sum()).sort("label")
