"""The years that lists of incidents hold in full, where nothing but their dates can tell."""

import math
from collections.abc import Sequence
from datetime import date

import polars as pl

_CHANCE = 1e-3  # a time without any incident that is less likely than this was not recorded
_LONGEST_HOLIDAY_DAYS = 21
_SHORTEST_SPAN_DAYS = 30
_OUTLIER_SHARE = 0.02
_LEAST_LISTED_SHARE = 0.1


def full_years(dates_by_file: Sequence[pl.Series], arrival_year: int) -> list[int]:
    """The years that the files cover in full.

    A file covers the time from its first date to its last. Beyond that, it covers what chance can leave empty.
    """
    files = sorted(_without_outliers(dates.unique().sort().to_list()) for dates in dates_by_file if len(dates))
    if not files:
        return []
    days = sorted({day for file in files for day in file})
    spans = [[files[0][0], files[0][-1]]]
    for file in files[1:]:
        if file[0].year - spans[-1][1].year < 2 and _by_chance(spans[-1][1], file[0], days):
            spans[-1][1] = max(spans[-1][1], file[-1])
        else:
            spans.append([file[0], file[-1]])
    years: list[int] = []
    for first, last in spans:
        starts_late = not _by_chance(date(first.year, 1, 1), first, days)
        ends_early = not _by_chance(last, date(last.year, 12, 31), days)
        years += range(first.year + starts_late, min(last.year + 1 - ends_early, arrival_year))
    return years


def listed_years(years: pl.Series) -> list[int]:
    """The years that a file is an export of, given the year of each row. A stray row does not make it one."""
    rows = years.rename("year").value_counts()
    return sorted(rows.filter(pl.col("count") >= pl.max("count") * _LEAST_LISTED_SHARE)["year"])


def _without_outliers(days: list[date]) -> list[date]:
    """The days without the few that lie far from all others.

    Those are typing errors or late reports, and cover nothing.
    """
    if len(days) < 5:
        return days
    few = max(1, int(len(days) * _OUTLIER_SHARE))
    core = days[few:-few]
    # Among many gaps the longest is longer, so the bar is higher.
    cuts = [at for at in range(1, len(days)) if not _by_chance(days[at - 1], days[at], core, _CHANCE / few)]
    first = max((at for at in cuts if at <= few), default=0)
    return days[first : min((at for at in cuts if at >= len(days) - few), default=len(days))]


def _by_chance(start: date, end: date, days: Sequence[date], chance: float = _CHANCE) -> bool:
    """Whether dates, spread evenly over their own span and this gap, could all have missed the gap."""
    gap_days, span_days = (end - start).days, max((days[-1] - days[0]).days, _SHORTEST_SPAN_DAYS)
    return gap_days <= _LONGEST_HOLIDAY_DAYS or (len(days) - 1) * math.log1p(gap_days / span_days) < -math.log(chance)
