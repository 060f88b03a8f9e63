"""A pipeline from above: contours and people around one place, and the whole route against the limit."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import polars as pl
import shapely

from riskhouse.presentation.charts.map_view import MAP_INK, Shapes, Viewport, map_chart, outlines, vertices
from riskhouse.presentation.charts.palette import BLUE, GREY, ORANGE, SKY, VERMILION, bottom_legend
from riskhouse.presentation.language import tr
from riskhouse.presentation.wording.numbers import one_in

_MAX_LABELS = 25
_MAX_MARKERS = 5000
_LEVEL_COLOURS = {
    1e-4: "#a50f15",
    5e-5: "#e34a33",
    1e-5: "#fc8d59",
    5e-6: "#fdbb84",
    1e-6: "#fee8a8",
    1e-7: "#c6dbef",
    1e-8: "#e0e9f5",
}


def contour_map(
    view: Viewport,
    levels: Sequence[float],
    contours: Shapes,
    route: Shapes,
    marked: Shapes,
    people: pl.DataFrame,
    receptors: pl.DataFrame,
) -> alt.LayerChart:
    """A map of risk contours, route, people and receptors. Shapes are clipped, and `levels` go with `contours`.

    `people` has x, y and people; `receptors` also receptor and risk_per_year.
    """
    x, y = view.axes()
    present = sorted(set(levels), reverse=True)
    fill = alt.Fill(
        "level:N",
        scale=alt.Scale(domain=[one_in(level) for level in present], range=[_LEVEL_COLOURS[at] for at in present]),
        legend=alt.Legend(
            orient="bottom",
            title=tr("Chance of dying a year, at least"),
            symbolType="square",
            symbolSize=220,
            symbolStrokeWidth=0,
            symbolOpacity=1,
            columns=7,
        ),
    )
    layers = [
        alt.Chart(outlines(contours[np.array(levels) == level]).with_columns(level=pl.lit(one_in(level))))
        .mark_line(interpolate="linear-closed", clip=True, strokeWidth=0)
        .encode(x, y, fill, order="order:Q", detail="piece:N")
        for level in reversed(present)
    ]
    if people.height:
        layers.append(_people(view, people).encode(x, y))
    for shapes, width in ((route, 1.5), (marked, 5)):
        line = alt.Chart(vertices(shapes)).mark_line(color=MAP_INK, strokeWidth=width, clip=True)
        layers.append(line.encode(x, y, order="order:Q", detail="piece:N"))
    layers += [layer.encode(x, y) for layer in _receptors(view, receptors)]
    # Axes and legends take about 200 px of the height.
    return map_chart(view, layers, int(np.clip(200 + 1000 * view.half_height_m / view.half_width_m, 380, 600)))


def banded_route(view: Viewport, route: Shapes, ratios: pl.Series) -> pl.DataFrame:
    """The vertices of kilometres with these ratios to the limit, simplified, in bands from 0 (unknown) to 3 (over)."""
    bands = np.select([ratios.to_numpy() > 1, ratios.to_numpy() > 0.1, ratios.to_numpy() >= 0], [3, 2, 1], 0)
    merged = (shapely.line_merge(shapely.multilinestrings(route[bands == band])) for band in range(4))
    # Parallel pipes may cross on this map. Keeping them apart would keep most of their vertices.
    drawn = (shapely.simplify([lines], view.pixel_size / 2, preserve_topology=False) for lines in merged)
    return pl.concat(_as_one_path(lines).with_columns(band=at) for at, lines in enumerate(drawn))


def route_map(view: Viewport, bands: pl.DataFrame, place: tuple[float, float]) -> alt.LayerChart:
    """A map of the whole route from `banded_route`, with a ring at `place`."""
    x, y = view.axes()
    names = [tr("unknown"), tr("under a tenth of the limit"), tr("over a tenth of the limit"), tr("over the limit")]
    colours = alt.Scale(domain=names[::-1], range=[VERMILION, ORANGE, SKY, GREY])
    widths = alt.Scale(domain=names[::-1], range=[7, 4, 1.8, 1])
    colour = alt.Color("name:O", scale=colours, legend=bottom_legend("stroke"))
    width = alt.StrokeWidth("name:O", scale=widths, legend=bottom_legend("stroke"))
    layers = [
        alt.Chart(rows.select("x", "y", "order", name=pl.lit(names[band])))
        .mark_line(clip=True, strokeCap="round", strokeJoin="round")
        .encode(x, y, colour, width, order="order:Q")
        for (band,), rows in bands.group_by("band", maintain_order=True)
    ]
    ring = alt.Chart(pl.DataFrame([place], ["x", "y"], orient="row")).mark_point(size=400, color=MAP_INK, opacity=1)
    return map_chart(view, [*layers, ring.encode(x, y)], 420)


def _as_one_path(lines: Shapes) -> pl.DataFrame:
    """The vertices of many lines as one path broken by nulls, which draws much faster than hundreds of paths."""
    points = vertices(lines)
    gaps = points.select(pl.col("piece").unique())
    path = pl.concat([points.drop("order"), gaps], how="diagonal").sort("piece", maintain_order=True)
    return path.select("x", "y").with_row_index("order")


def _people(view: Viewport, people: pl.DataFrame) -> alt.Chart:
    square_m = view.half_width_m / 100
    while people.height > _MAX_MARKERS:
        side_x, side_y = square_m / view.metres_per_unit
        people = people.group_by(column=pl.col("x") // side_x, row=pl.col("y") // side_y).agg(
            pl.col("x", "y").mean(), pl.col("people").sum()
        )
        square_m *= 1.5
    largest = min(160, max(25, 60_000 / people.height))
    markers: alt.Chart = (
        alt.Chart(people.select("x", "y", "people"))
        .mark_circle(color=BLUE, opacity=0.55, clip=True)
        .encode(
            size=alt.Size("people:Q", scale=alt.Scale(range=[1, largest])).legend(
                orient="bottom", title=tr("People"), tickCount=4
            ),
            tooltip=[alt.Tooltip("people:Q", title=tr("People"), format=",.3~r")],
        )
    )
    return markers


def _receptors(view: Viewport, receptors: pl.DataFrame) -> list[alt.Chart]:
    west, south, east, north = view.bounds
    shown = receptors.filter(pl.col("x").is_between(west, east), pl.col("y").is_between(south, north))
    places = alt.Chart(shown.select("x", "y", "receptor", "people", "risk_per_year").head(_MAX_MARKERS)).encode(
        tooltip=[
            alt.Tooltip("receptor:N", title=tr("Receptor")),
            alt.Tooltip("people:Q", title=tr("People")),
            alt.Tooltip("risk_per_year:Q", title=tr("Chance of dying a year"), format=".2e"),
        ],
    )
    label = {"align": "left", "dx": 9, "dy": -8, "fontSize": 13, "fontWeight": "bold", "clip": True, "limit": 180}
    names = [
        places.mark_text(**label, **style).encode(text="receptor:N")  # type: ignore[arg-type]
        for style in ({"stroke": "white", "strokeWidth": 3, "strokeJoin": "round"}, {"color": MAP_INK})
        if shown.height <= _MAX_LABELS
    ]
    return (
        [places.mark_point(fill=MAP_INK, stroke="white", size=80, opacity=1, clip=True), *names] if shown.height else []
    )
