"""The part of the world that a map shows, true to scale and with no tiles."""

import math
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from riskhouse.presentation.language import tr

Shapes = NDArray[Any]

# A map is a light sheet on a dark page too, so that darker always means more risk.
MAP_PAPER, MAP_INK = "#f8f9fb", "#1b1b1b"
_PIXELS = 1200
_DEGREE_M = 111_200.0


@dataclass(frozen=True)
class Viewport:
    """What a map shows: a place in the study's coordinates, and the metres to either side of it."""

    centre: tuple[float, float]
    half_width_m: float
    half_height_m: float
    on_earth: bool

    @classmethod
    def around(cls, shapes: Shapes, on_earth: bool) -> "Viewport":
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
        """West, south, east and north, wide enough to fill a chart of any usual shape."""
        reach = np.array(
            [max(1.4 * self.half_width_m, 3 * self.half_height_m), max(1.4 * self.half_height_m, self.half_width_m)]
        )
        return (
            *(self.centre - reach / self.metres_per_unit).tolist(),
            *(self.centre + reach / self.metres_per_unit).tolist(),
        )

    @property
    def pixel_size(self) -> float:
        """The approximate width of a pixel, in the study's coordinates."""
        return float(2 * max(self.half_width_m, self.half_height_m) / _PIXELS / self.metres_per_unit.max())

    def clip(self, shapes: Shapes) -> Shapes:
        """The shapes clipped to the viewport, with no detail finer than a pixel."""
        return np.asarray(shapely.simplify(shapely.clip_by_rect(shapes, *self.bounds), self.pixel_size / 2))

    def axes(self) -> tuple[alt.X, alt.Y]:
        """The x and y axes, with the same metres per pixel at any chart size."""
        per_pixel = f"max({self.half_width_m} / width, {self.half_height_m} / height)"
        scales = [
            alt.Scale(domain=alt.ExprRef(expr=f"[{at} - {half}, {at} + {half}]"), nice=False, zero=False)
            for at, size, unit_m in zip(self.centre, ("width", "height"), self.metres_per_unit, strict=True)
            for half in [f"{per_pixel} * {size} / {unit_m}"]
        ]
        across, up = (tr("Longitude (°)"), tr("Latitude (°)")) if self.on_earth else ("x (m)", "y (m)")
        return (
            alt.X("x:Q", title=across, scale=scales[0]).axis(tickCount=8, grid=False),
            alt.Y("y:Q", title=up, scale=scales[1]).axis(tickCount=5, grid=False, minExtent=52, maxExtent=52),
        )


def map_chart(view: Viewport, layers: list[alt.Chart], height: int) -> alt.LayerChart:
    paper = alt.ViewBackground(fill=MAP_PAPER)
    return alt.LayerChart(layer=[*layers, *_scale_bar(view)], height=height, view=paper)


def _scale_bar(view: Viewport) -> list[alt.Chart]:
    if not view.on_earth:
        return []
    length_m = float(f"{max(view.half_width_m, view.half_height_m) / 4:.1g}")
    pixels = f"{length_m} / 2 / max({view.half_width_m} / width, {view.half_height_m} / height)"
    once = alt.Chart(pl.DataFrame({"once": [0]})).encode(x=alt.value(14), y=alt.value(alt.ExprRef(expr="height - 12")))
    text = f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:g} m"
    return [
        once.mark_rule(color=MAP_INK, strokeWidth=3).encode(x2=alt.value(alt.ExprRef(expr=f"14 + {pixels}"))),
        once.mark_text(dy=-11, align="left", text=text, color=MAP_INK, fontSize=12),
    ]


def vertices(shapes: Shapes) -> pl.DataFrame:
    points, piece = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
    return pl.DataFrame({"x": points[:, 0], "y": points[:, 1], "piece": piece}).with_row_index("order")


def outlines(areas: Shapes) -> pl.DataFrame:
    """The vertices of one path for each polygon. A path circles each hole the other way, which leaves it unfilled."""
    polygons = shapely.get_parts(areas)
    paths = []
    for polygon in shapely.orient_polygons(polygons[shapely.area(polygons) > 0]):
        outer, *holes = map(shapely.get_coordinates, shapely.get_rings(polygon))
        paths.append(shapely.LineString(np.vstack([outer, *(np.vstack([hole, outer[:1]]) for hole in holes)])))
    return vertices(np.array(paths, dtype=object))
