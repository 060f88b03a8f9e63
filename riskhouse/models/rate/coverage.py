"""Warnings of time that nobody recorded, which can pass for time without incidents."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from riskhouse.messages import msg
from riskhouse.models.core.inputs import Source
from riskhouse.models.rate.selection import column, matches
from riskhouse.models.rate.study import RateStudy
from riskhouse.text import all_of, listing, quoted, year_ranges

_NEVER_NONE_BY_CHANCE = 10  # rows expected; finding none then has a chance of e^-10
_LONGEST_UNREMARKED_DAYS = 60


def about_gaps(study: RateStudy, source: Source, years: Sequence[int]) -> Iterator[str]:
    """Warn of time without events where the source, or a column selected on, is well filled elsewhere."""
    if gap := _implausible_gap(source.rows, years):
        yield msg(
            "rate.gap",
            "{source} has no row from {first} to {last}, which counts as 0. Was the export filtered or cut?",
            source=source.name,
            first=gap[0],
            last=gap[1],
        )
    for name in study.events.where:
        filled = source.rows.filter(column(source, name, "events.where").is_not_null())["year"]
        if filled.is_empty() or len(filled) == source.rows.height:
            continue
        first, last = min(filled), max(source.rows["year"])
        empty = set(years) - set(filled.unique())
        # In a sparse column an empty year is chance; only a run of them before its first entry tells.
        if len(filled) / filled.n_unique() < _NEVER_NONE_BY_CHANCE:
            before = {year for year in empty if year < first}
            empty = before if len(before) * len(filled) / (last - first + 1) >= _NEVER_NONE_BY_CHANCE / 2 else set()
        if empty:
            yield msg(
                "rate.column_empty",
                "{column} is empty throughout {years}, which count as 0. Was it on the form then?",
                column=name,
                years=year_ranges(empty),
            )


def about_forms(study: RateStudy, source: Source, years: Sequence[int]) -> Iterator[str]:
    """Warn of a form that has a selected column, but other words in it."""
    for name, wanted in study.events.where.items() if len(source.files) > 1 else ():
        meets = matches(column(source, name, "events.where"), wanted)
        yearly = source.rows.group_by("year").agg(found=meets.sum(), rows=pl.len())
        for file in source.files:
            inside, outside = (yearly.filter(pl.col("year").is_in(file.years) == side) for side in (True, False))
            expected = int(inside["rows"].sum()) * int(outside["found"].sum()) / max(int(outside["rows"].sum()), 1)
            affected = {*file.years} & {*years}
            if affected and not inside["found"].sum() and expected >= _NEVER_NONE_BY_CHANCE / 2:
                yield msg(
                    "rate.other_words_in_form",
                    "No row of {file} has {column} {values}, so {years} count as 0. Does it use other words?",
                    file=file.name,
                    column=name,
                    values=listing(map(quoted, wanted)),
                    years=year_ranges(affected),
                )


def about_guessed_years(source: Source, years: Sequence[int]) -> Iterator[str]:
    first, last = source.rows.select(first=pl.min("occurred_on"), last=pl.max("occurred_on")).row(0)
    quiet = {"first_year": first - date(min(years), 1, 1), "last_year": date(max(years), 12, 31) - last}
    if doubtful := [end for end in source.guessed_ends if quiet[end].days > _LONGEST_UNREMARKED_DAYS]:
        yield msg(
            "rate.guessed_years",
            "{source} runs from {first} to {last}, and is taken to hold all of {years}. Give {keys} in its mapping, "
            "counting years in which nothing happened.",
            source=source.name,
            first=first,
            last=last,
            years=year_ranges(years),
            keys=all_of(doubtful),
        )


def _implausible_gap(rows: pl.DataFrame, years: Sequence[int]) -> tuple[date, date] | None:
    """The longest time without a row in the chosen years, if far too long for chance."""
    dates = rows.filter(pl.col("year").is_in(years))["occurred_on"].drop_nulls()
    starts = [date(year, 1, 1) for year in years if year - 1 not in years]
    ends = [date(year, 12, 31) for year in years if year + 1 not in years]
    edges = pl.concat([dates, pl.Series([*starts, *ends])]).sort()
    # The years between two runs of chosen years are not counted at all.
    days = edges.diff().dt.total_days().set(edges.is_in(starts) & edges.is_first_distinct(), 0)
    longest = days.arg_max() or 1
    expected_rows = (len(dates) or rows.height) * days[longest] / days.sum()
    # Among n gaps, chance alone makes the longest about ln n times the mean.
    if expected_rows < _NEVER_NONE_BY_CHANCE + math.log1p(len(dates)):
        return None
    return edges[longest - 1], edges[longest]
