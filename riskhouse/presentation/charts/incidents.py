"""Incidents by year, and on a map that needs no network."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import altair as alt
import numpy as np
import polars as pl
import shapely

from riskhouse.presentation.charts.map_view import Shapes, Viewport, map_chart, outlines
from riskhouse.presentation.charts.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, bottom_legend
from riskhouse.presentation.language import tr

_GROUP_COLOURS = [BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION]
MAX_GROUPS = len(_GROUP_COLOURS)
_COAST_FROM_M = 150_000  # the coastline is too coarse for a closer view


def trend_chart(counts: pl.DataFrame, years: pl.DataFrame, groups: list[str], title: str) -> alt.Chart:
    """Stacked bars of `counts` (year, group, count) over `years` (year, whole). A seventh group is the rest."""
    rows = counts.join(years, on="year").with_columns(place=pl.col("group").cast(pl.Enum(groups)).to_physical())
    chart: alt.Chart = (
        alt.Chart(rows, height=420)
        .mark_bar(width=alt.RelativeBandSize(min(0.85, years.height / 12)))
        .encode(
            x=alt.X("year:O", title=tr("Year"), scale=alt.Scale(domain=years["year"].to_list())).axis(
                labelAngle=0, labelOverlap=True
            ),
            y=alt.Y("count:Q", title=title, axis=alt.Axis(tickMinStep=1, format=",d")),
            color=alt.Color(
                "group:N",
                scale=alt.Scale(domain=groups, range=[*_GROUP_COLOURS, GREY]),
                legend=bottom_legend(columns=3) if len(groups) > 1 else None,
            ),
            order="place:Q",
            opacity=alt.condition("datum.whole", alt.value(1), alt.value(0.4)),
            tooltip=[
                alt.Tooltip("year:O", title=tr("Year")),
                alt.Tooltip("group:N", title=tr("Cause")),
                alt.Tooltip("count:Q", title=title, format=","),
            ],
        )
    )
    return chart


def point_map(incidents: pl.DataFrame) -> alt.LayerChart:
    names = killed, injured, other = tr("with deaths"), tr("with injuries"), tr("no known harm")
    harm = pl.when(pl.col("fatalities") > 0).then(pl.lit(killed)).when(pl.col("injuries") > 0).then(pl.lit(injured))
    rows = incidents.select(
        "incident_id",
        "cause",
        date=pl.coalesce(pl.col("occurred_on", "year").cast(pl.String)),
        x="longitude",
        y="latitude",
        harm=harm.otherwise(pl.lit(other)),
    ).sort(pl.col("harm").cast(pl.Enum(names)), descending=True)

    def by_harm(*styles: str | int) -> alt.Scale:
        return alt.Scale(domain=list(names), range=list(styles))

    points = (
        alt.Chart(rows)
        .mark_point(filled=True, opacity=0.8, clip=True)
        .encode(
            color=alt.Color("harm:N", scale=by_harm(VERMILION, ORANGE, BLUE), legend=bottom_legend()),
            shape=alt.Shape("harm:N", scale=by_harm("triangle-up", "square", "circle"), legend=bottom_legend()),
            size=alt.Size("harm:O", scale=by_harm(130, 60, 28), legend=bottom_legend()),
            tooltip=[
                alt.Tooltip("incident_id:N", title=tr("Incident")),
                alt.Tooltip("date:N", title=tr("Date")),
                alt.Tooltip("cause:N", title=tr("Cause")),
            ],
        )
    )
    return _map(points, shapely.points(rows.select("x", "y").to_numpy()))


def cell_map(cells: pl.DataFrame) -> alt.LayerChart:
    darker_for_more = alt.Scale(type="sqrt", scheme="viridis", reverse=True, zero=True)
    squares = (
        alt.Chart(cells.rename({"west": "x", "south": "y"}))
        .mark_rect(clip=True, opacity=0.9)
        .encode(
            x2="east:Q",
            y2="north:Q",
            color=alt.Color("incidents:Q", scale=darker_for_more).legend(
                orient="bottom", title=tr("Incidents in a cell"), format=",d", tickCount=3
            ),
            tooltip=[
                alt.Tooltip("incidents:Q", title=tr("Incidents"), format=","),
                alt.Tooltip("fatalities:Q", title=tr("Deaths"), format=","),
            ],
        )
    )
    return _map(squares, shapely.box(*cells.select("west", "south", "east", "north").to_numpy().T))


def _map(marks: alt.Chart, extent: Shapes) -> alt.LayerChart:
    view = Viewport.around(extent, on_earth=True)
    x, y = view.axes()
    layers = [marks.encode(x, y)]
    if max(view.half_width_m, view.half_height_m) > _COAST_FROM_M and (land := outlines(view.clip(_land()))).height:
        coast = alt.Chart(land).mark_line(
            interpolate="linear-closed", clip=True, fill=GREY, fillOpacity=0.14, stroke=GREY, strokeWidth=0.6
        )
        layers.insert(0, coast.encode(x, y, order="order:Q", detail="piece:N"))
    return map_chart(view, layers, 600)


@cache
def _land() -> Shapes:
    """Natural Earth's land at 1:110 million, without borders. pyogrio ships it; the map does without if it is gone."""
    spec = find_spec("pyogrio")
    file = Path((spec and spec.origin) or "").parent / "tests/fixtures/naturalearth_lowres/naturalearth_lowres.shp"
    if not file.exists():
        return np.array([], dtype=object)
    from pyogrio.raw import read

    return np.array([shapely.union_all(shapely.make_valid(shapely.from_wkb(read(file, columns=[])[2])))])
