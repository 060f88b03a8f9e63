"""The incidents that pass a reader's filters: totals, trend, map and list."""

import polars as pl

from riskhouse.presentation.blocks import Tile
from riskhouse.presentation.charts.incidents import MAX_GROUPS, cell_map, point_map, trend_chart
from riskhouse.presentation.incident_search import BLANK, MAX_LISTED, MAX_POINTS, Places
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import (
    caption,
    chart,
    choose,
    columns,
    expander,
    heading,
    notice,
    table,
    tile,
    tiles,
)

_MEASURES = {"incidents": "Incidents", "fatalities": "Deaths", "injuries": "Injured"}


def value_name(value: str) -> str:
    return tr("(not given)") if value == BLANK else value


def show_totals(trend: pl.DataFrame, in_source: int) -> None:
    count = int(trend["incidents"].sum())

    def harm(measure: str) -> Tile:
        unknown = count - int(trend[f"with_{measure}_known"].sum())
        note = tr("not stated for {count} of the incidents", count=f"{unknown:,}") if unknown else ""
        return tile(tr(_MEASURES[measure]), tr("not known") if unknown == count else f"{trend[measure].sum():,}", note)

    share = tr("of {count} in this source", count=f"{in_source:,}")
    tiles(tile(tr("Incidents"), f"{count:,}", share), harm("fatalities"), harm("injuries"))


def show_trend(trend: pl.DataFrame, years: pl.DataFrame) -> None:
    heading(tr("Trend"))
    measures = [name for name in _MEASURES if trend[name].sum()]
    measure = choose(tr("What to count"), measures, "count", name=lambda name: tr(_MEASURES[name]), style="buttons")
    causes = _totals(trend, "cause").sort(measure, "cause", descending=[True, False], nulls_last=True)
    names = {cause: value_name(cause) for cause in causes.filter(pl.col(measure) > 0)["cause"].head(MAX_GROUPS)}
    counts = (
        trend.group_by("year", group=pl.col("cause").replace_strict(names, default=tr("all other causes")))
        .agg(count=pl.sum(measure))
        .filter(pl.col("count") > 0)
        .sort("year", "group")
    )
    groups = [name for name in dict.fromkeys([*names.values(), tr("all other causes")]) if name in counts["group"]]
    chart(trend_chart, counts, years, groups, tr(_MEASURES[measure]))
    caption(
        tr("These are counts, not rates: they also rise when the network or the reporting grows."),
        "" if years["whole"].all() else tr("A pale year is only partly in the data, and no rate counts it."),
    )
    with expander(tr("The figures, by year and by cause")):
        left, right = columns(2, 3)
        with left:
            _show_totals_by(_totals(trend, "year").sort("year", descending=True), tr("Year"))
        with right:
            _show_totals_by(causes.with_columns(pl.col("cause").replace(BLANK, None)), tr("Cause"))


def show_map(places: Places, count: int) -> None:
    heading(tr("Map"))
    if not places.located:
        notice("info", tr("None of these incidents has coordinates."))
        return
    if places.outliers:
        names = {"most": tr("Where most are"), "all": tr("Also the {count} far away", count=f"{places.outliers:,}")}
        choose(tr("Extent"), names, "extent", name=names.__getitem__, style="buttons")
    chart(point_map if places.located <= MAX_POINTS else cell_map, places.rows)
    if places.located < count:
        caption(tr("{count} of {all} have no coordinates.", count=f"{count - places.located:,}", all=f"{count:,}"))


def show_latest(latest: pl.DataFrame, count: int) -> None:
    heading(tr("The incidents") if count <= MAX_LISTED else tr("The latest {count} incidents", count=MAX_LISTED))
    table(
        (
            {
                tr("Incident"): row["incident_id"],
                tr("Date"): str(row["occurred_on"] or row["year"]),
                tr("Cause"): row["cause"],
                tr("Deaths"): row["fatalities"],
                tr("Injured"): row["injuries"],
            }
            for row in latest.iter_rows(named=True)
        ),
        (tr("Date"), tr("Cause")),
        latest,
    )


def _totals(trend: pl.DataFrame, by: str) -> pl.DataFrame:
    """Incidents, deaths and injuries summed by a column. A sum of nothing but unknowns is unknown."""
    return trend.group_by(by).agg(
        pl.when(pl.col(name).count() > 0).then(pl.sum(name)).alias(name) for name in _MEASURES
    )


def _show_totals_by(totals: pl.DataFrame, title: str) -> None:
    table(
        (
            {
                title: value_name(BLANK) if group is None else group,
                **{
                    tr(name): None if number is None else f"{number:,}"
                    for name, number in zip(_MEASURES.values(), numbers, strict=True)
                },
            }
            for group, *numbers in totals.head(MAX_LISTED).rows()
        ),
        data=totals,
    )
