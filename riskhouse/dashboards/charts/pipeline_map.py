"""A pipeline from above: contours and people around one place, and the whole route against the limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from riskhouse.dashboards.charts.palette import BLUE, GREY, ORANGE, SKY, VERMILION, bottom_legend
from riskhouse.dashboards.phrasing import one_in

Shapes = NDArray[Any]

_INK = "#1b1b1b"
_MOST_LABELS = 25
_MOST_DOTS = 5000
_PIXELS = 1200
_DEGREE_M = 111_200.0
_LEVEL_COLOURS = {
    1e-4: "#a50f15",
    5e-5: "#e34a33",
    1e-5: "#fc8d59",
    5e-6: "#fdbb84",
    1e-6: "#fee8a8",
    1e-7: "#c6dbef",
    1e-8: "#e6eff9",
}
_BANDS = {"over the limit": VERMILION, "over a tenth of it": ORANGE, "lower": SKY, "not known": GREY}


@dataclass(frozen=True)
class View:
    """What a map shows: a place in the study's coordinates, and the metres to either side of it."""

    centre: tuple[float, float]
    half_width_m: float
    half_height_m: float
    on_earth: bool

    @classmethod
    def around(cls, shapes: Shapes, on_earth: bool) -> "View":
        west, south, east, north = shapely.total_bounds(shapes)
        centre = (west + east) / 2, (south + north) / 2
        half = np.array([east - west, north - south]) / 2 * cls(centre, 0, 0, on_earth).metres_per_unit
        half_width_m, half_height_m = (1.06 * half + 30).tolist()
        return cls(centre, half_width_m, half_height_m, on_earth)

    @property
    def metres_per_unit(self) -> NDArray[np.float64]:
        return _DEGREE_M * np.array([math.cos(math.radians(self.centre[1])), 1]) if self.on_earth else np.ones(2)

    @property
    def bounds(self) -> tuple[float, ...]:
        """Enough to fill a chart of any usual shape."""
        reach = np.array(
            [max(1.4 * self.half_width_m, 3 * self.half_height_m), max(1.4 * self.half_height_m, self.half_width_m)]
        )
        return (
            *(self.centre - reach / self.metres_per_unit).tolist(),
            *(self.centre + reach / self.metres_per_unit).tolist(),
        )

    def drawn(self, shapes: Shapes) -> Shapes:
        """The part in view, with no detail finer than a pixel."""
        pixel = 2 * max(self.half_width_m, self.half_height_m) / _PIXELS / self.metres_per_unit.max()
        return np.asarray(shapely.simplify(shapely.clip_by_rect(shapes, *self.bounds), pixel / 2))

    def axes(self) -> tuple[alt.X, alt.Y]:
        """Both take the same metres per pixel, whatever size the chart is given."""
        per_pixel = f"max({self.half_width_m} / width, {self.half_height_m} / height)"
        scales = [
            alt.Scale(domain=alt.ExprRef(expr=f"[{at} - {half}, {at} + {half}]"), nice=False, zero=False)
            for at, size, unit_m in zip(self.centre, ("width", "height"), self.metres_per_unit, strict=True)
            for half in [f"{per_pixel} * {size} / {unit_m}"]
        ]
        across, up = ("Longitude (°)", "Latitude (°)") if self.on_earth else ("x (m)", "y (m)")
        return (
            alt.X("x:Q", title=across, scale=scales[0]).axis(tickCount=8, grid=False),
            alt.Y("y:Q", title=up, scale=scales[1]).axis(tickCount=5, grid=False, minExtent=52, maxExtent=52),
        )


def contour_map(
    view: View,
    levels: Sequence[float],
    contours: Shapes,
    route: Shapes,
    marked: Shapes,
    people: pl.DataFrame,
    receptors: pl.DataFrame,
) -> alt.LayerChart:
    """`levels` go with `contours`. `people` has x, y and people; `receptors` also receptor and risk_per_year."""
    x, y = view.axes()
    present = sorted(set(levels), reverse=True)
    fill = alt.Fill(
        "level:N",
        scale=alt.Scale(domain=[one_in(level) for level in present], range=[_LEVEL_COLOURS[at] for at in present]),
        legend=alt.Legend(
            orient="bottom",
            title="Chance of dying a year, at least",
            symbolType="square",
            symbolSize=220,
            symbolStrokeWidth=0,
            symbolOpacity=1,
            columns=7,
        ),
    )
    layers = [
        alt.Chart(_outlines(view.drawn(contours[np.array(levels) == level])).with_columns(level=pl.lit(one_in(level))))
        .mark_line(interpolate="linear-closed", clip=True, strokeWidth=0)
        .encode(x, y, fill, order="order:Q", detail="piece:N")
        for level in reversed(present)
    ]
    if people.height:
        layers.append(_people(view, people).encode(x, y))
    for shapes, width in ((route, 1.5), (marked, 5)):
        line = alt.Chart(_vertices(view.drawn(shapes))).mark_line(color=_INK, strokeWidth=width, clip=True)
        layers.append(line.encode(x, y, order="order:Q", detail="piece:N"))
    layers += [layer.encode(x, y) for layer in _receptors(view, receptors)]
    return alt.LayerChart(layer=[*layers, *_scale_bar(view)], height=560)


def route_map(view: View, route: Shapes, ratios: pl.Series, place: tuple[float, float]) -> alt.LayerChart:
    """`route` holds the kilometres that `ratios` belong to. A ring marks `place`."""
    x, y = view.axes()
    over, near, lower, unknown = _BANDS
    bands = pl.select(
        pl.when(ratios > 1)
        .then(pl.lit(over))
        .when(ratios > 0.1)
        .then(pl.lit(near))
        .when(ratios >= 0)
        .then(pl.lit(lower))
        .otherwise(pl.lit(unknown))
    ).to_series()
    colour = alt.Color(
        "band:N", scale=alt.Scale(domain=list(_BANDS), range=list(_BANDS.values())), legend=bottom_legend("stroke")
    )
    layers = []
    for band, width in zip(reversed(_BANDS), (1.5, 2, 3, 4), strict=True):
        lines = shapely.line_merge(shapely.multilinestrings(route[(bands == band).to_numpy()]))
        layers.append(
            alt.Chart(_vertices(view.drawn(np.array([lines]))).with_columns(band=pl.lit(band)))
            .mark_line(clip=True, strokeWidth=width, strokeCap="round")
            .encode(x, y, colour, order="order:Q", detail="piece:N")
        )
    ring = alt.Chart(pl.DataFrame([place], ["x", "y"], orient="row")).mark_point(size=400, color=_INK, opacity=1)
    return alt.LayerChart(layer=[*layers, ring.encode(x, y), *_scale_bar(view)], height=420)


def _vertices(shapes: Shapes) -> pl.DataFrame:
    points, piece = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
    return pl.DataFrame({"x": points[:, 0], "y": points[:, 1], "piece": piece}).with_row_index("order")


def _outlines(areas: Shapes) -> pl.DataFrame:
    """One path a polygon. It goes out to each hole and back, and around it the other way, which leaves it unfilled."""
    polygons = shapely.get_parts(areas)
    paths = []
    for polygon in shapely.orient_polygons(polygons[shapely.area(polygons) > 0]):
        outer, *holes = map(shapely.get_coordinates, shapely.get_rings(polygon))
        paths.append(shapely.LineString(np.vstack([outer, *(np.vstack([hole, outer[:1]]) for hole in holes)])))
    return _vertices(np.array(paths, dtype=object))


def _people(view: View, people: pl.DataFrame) -> alt.Chart:
    square_m = view.half_width_m / 100
    while people.height > _MOST_DOTS:
        side_x, side_y = square_m / view.metres_per_unit
        people = people.group_by(column=pl.col("x") // side_x, row=pl.col("y") // side_y).agg(
            pl.col("x", "y").mean(), pl.col("people").sum()
        )
        square_m *= 1.5
    largest = min(160, max(25, 60_000 / people.height))
    dots: alt.Chart = (
        alt.Chart(people.select("x", "y", "people"))
        .mark_circle(color=BLUE, opacity=0.55, clip=True)
        .encode(
            size=alt.Size("people:Q", scale=alt.Scale(range=[1, largest])).legend(
                orient="bottom", title="People", tickCount=4
            ),
            tooltip=[alt.Tooltip("people:Q", title="People", format=",.3~r")],
        )
    )
    return dots


def _receptors(view: View, receptors: pl.DataFrame) -> list[alt.Chart]:
    west, south, east, north = view.bounds
    shown = receptors.filter(pl.col("x").is_between(west, east), pl.col("y").is_between(south, north))
    places = alt.Chart(shown.select("x", "y", "receptor", "people", "risk_per_year").head(_MOST_DOTS)).encode(
        tooltip=[
            alt.Tooltip("receptor:N", title="Receptor"),
            alt.Tooltip("people:Q", title="People"),
            alt.Tooltip("risk_per_year:Q", title="Risk a year", format=".2e"),
        ],
    )
    label = {"align": "left", "dx": 9, "dy": -8, "fontSize": 13, "fontWeight": "bold", "clip": True, "limit": 180}
    names = [
        places.mark_text(**label, **style).encode(text="receptor:N")  # type: ignore[arg-type]
        for style in ({"stroke": "white", "strokeWidth": 3, "strokeJoin": "round"}, {"color": _INK})
        if shown.height <= _MOST_LABELS
    ]
    return [places.mark_point(fill=_INK, stroke="white", size=80, opacity=1, clip=True), *names] if shown.height else []


def _scale_bar(view: View) -> list[alt.Chart]:
    if not view.on_earth:
        return []
    length_m = float(f"{max(view.half_width_m, view.half_height_m) / 4:.1g}")
    pixels = f"{length_m} / 2 / max({view.half_width_m} / width, {view.half_height_m} / height)"
    once = alt.Chart(pl.DataFrame({"once": [0]})).encode(x=alt.value(14), y=alt.value(alt.ExprRef(expr="height - 12")))
    text = f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:g} m"
    return [
        once.mark_rule(color=_INK, strokeWidth=3).encode(x2=alt.value(alt.ExprRef(expr=f"14 + {pixels}"))),
        once.mark_text(dy=-11, align="left", text=text, color=_INK, fontSize=12),
    ]
