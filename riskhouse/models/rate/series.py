"""Choose among published series, of counts or of exposure, so that they can be added up."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import polars as pl

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.frames import sums_by
from riskhouse.models.core.inputs import Source
from riskhouse.models.rate.selection import column, distinct_values, matches, selected
from riskhouse.models.rate.study import Where
from riskhouse.text import listing, quoted, suggestion


def select_series(source: Source, names: Sequence[str] | None, where: Where, side: str) -> pl.DataFrame:
    """The chosen rows, which share one unit and count nothing twice. `side` is the study's section."""
    for series in names or []:
        if series not in source.rows["series"]:
            raise StudyRefusedError(
                msg(
                    "rate.unknown_series",
                    "{section}.series: {source} has no series {series}. {advice}",
                    section=side,
                    source=source.name,
                    series=quoted(series),
                    advice=suggestion(series, source.rows["series"].unique()),
                )
            )
    if not names and "series" not in where:
        _require_dimensions(source, where, side)
    rows = selected(source, where, f"{side}.where")
    if names:
        rows = rows.filter(pl.col("series").is_in(names))
    if rows.is_empty():
        raise StudyRefusedError(
            msg(
                "rate.no_row_meets_all",
                "{section}: no row of {source} meets all conditions at once. Remove one.",
                section=side,
                source=source.name,
            )
        )
    for name, wanted in where.items():
        values = rows.select(column(source, name, "")).unique()
        if absent := [value for value in wanted if values.filter(matches(pl.col("value"), [value])).is_empty()]:
            raise StudyRefusedError(
                msg(
                    "rate.no_figure",
                    "{section}.where.{column}: {source} has no figure for {value} that meets the other conditions, "
                    "and none is not 0. Remove it.",
                    section=side,
                    column=name,
                    source=source.name,
                    value=quoted(absent[0]),
                )
            )
    if rows["unit"].n_unique() > 1:
        raise StudyRefusedError(
            msg(
                "rate.mixed_units",
                "{section} mixes {units}. Choose one series.",
                section=side,
                units=listing(rows["unit"].unique().sort()),
            )
        )
    _refuse_overlap(source, rows, side)
    return rows


def yearly_sums(rows: pl.DataFrame, amount_column: str) -> dict[int, float]:
    """A column's sum in each year for which every chosen series is published in full."""
    whole = rows.filter(pl.col("flag").ne_missing("partial")).sort("series")
    years = sums_by(whole.select("year", amount_column, published=pl.col(amount_column).is_not_null()), "year")
    return dict(years.filter(pl.col("published") == rows["series"].n_unique()).select("year", amount_column).rows())


def leaves(sources: Sequence[Source], name: str, values: Iterable[str]) -> set[str]:
    """The values, with each total replaced by what it includes."""
    totals: dict[str, set[str]] = {}
    for source in sources:
        for total, parts in source.totals.get(name, {}).items():
            totals.setdefault(total, set()).update(parts)
    return {part for value in values for part in totals.get(value, {value}) - totals.keys() or {value}}


def _require_dimensions(source: Source, where: Where, side: str) -> None:
    problems = [
        msg(
            "rate.dimension_needed",
            "{section}.where: {source} needs {column}, since its values must not all be added up. Choose from "
            "{values}.",
            section=side,
            source=source.name,
            column=name,
            values=listing(map(quoted, distinct_values(source, name, source.rows))),
        )
        for name in source.dimensions
        if name not in where
    ]
    if problems:
        raise StudyRefusedError(*problems)


def _refuse_overlap(source: Source, rows: pl.DataFrame, side: str) -> None:
    labels = rows.select(column(source, name, "").alias(str(at)) for at, name in enumerate(source.totals)).unique()
    for at, (name, totals) in enumerate(source.totals.items()):
        chosen = labels[str(at)].drop_nulls().unique().sort().to_list()
        # A row for a region, with its district left empty, is the total of the districts below it.
        others = [other for other in labels.columns if other != str(at)]
        if others and labels.select((pl.col(str(at)).is_null() & (pl.len().over(others) > 1)).any()).item():
            raise StudyRefusedError(
                msg(
                    "rate.subtotal_with_parts",
                    "{section} holds a row without {column} together with its own parts, which counts them twice. "
                    "Choose the parts in {where_section}.where, or the total in {series_section}.series.",
                    section=side,
                    column=name,
                    where_section=side,
                    series_section=side,
                )
            )
        spans = {total: {total, *totals[total]} for total in chosen if total in totals}
        within = [(total, part) for total, span in spans.items() for part in chosen if part != total and part in span]
        crossing = [(one, other) for one, other in combinations(spans, 2) if spans[one] & spans[other]]
        if twice := within or crossing:
            raise StudyRefusedError(
                msg(
                    "rate.total_with_parts",
                    "{section} holds a total together with its own parts, which counts them twice: {column} {total} "
                    "includes {part}. Choose one or the other, in {where_section}.where or {series_section}.series.",
                    section=side,
                    column=name,
                    total=quoted(twice[0][0]),
                    part=quoted(twice[0][1]),
                    where_section=side,
                    series_section=side,
                )
            )
