"""Tolerable hazard rates on the SIL bands."""

import altair as alt
import polars as pl

from riskhouse.presentation.charts.bands import BAND_ROW_PX, interval_layers
from riskhouse.presentation.charts.palette import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    bottom_legend,
    decades,
    frequency_axis,
    log_scale,
)
from riskhouse.presentation.language import tr

_EDGES_PER_HOUR = (1e-9, 1e-8, 1e-7, 1e-6, 1e-5)
_ROW_PX = 40


def level_name(sil: int, beyond_sil4: bool) -> str:
    return tr("beyond SIL 4") if beyond_sil4 else f"SIL {sil}"


def method_name(method: str) -> str:
    return tr("quantitative") if method == "quantitative" else tr("semi-quantitative")


def sil_band_chart(allocations: pl.DataFrame, basis: str) -> alt.LayerChart:
    """The THRs of one basis of `sil_allocations` on the SIL bands, with an axis wide enough for both bases."""
    ticks = decades(min(1e-11, *(allocations["thr_per_hour"] / 1.5)), max(1e-4, *(allocations["thr_per_hour"] * 1.5)))
    methods = {method: method_name(method) for method in ("quantitative", "semi_quantitative")}
    rows = allocations.filter(basis=basis).select("safety_function", "thr_per_hour", pl.col("method").replace(methods))
    edges = [ticks[0], *_EDGES_PER_HOUR, ticks[-1]]
    bands = pl.DataFrame(
        {
            "band": [level_name(4, True), *(level_name(sil, False) for sil in range(4, -1, -1))],
            "thr_per_hour": edges[:-1],
            "upper": edges[1:],
            "tone": [VERMILION, *[GREY] * 5],
            "shade": [0.16, 0.34, 0.25, 0.17, 0.09, 0.02],
        }
    )
    x = alt.X("thr_per_hour:Q", title=tr("THR per hour"), scale=log_scale(ticks), axis=frequency_axis(ticks))
    names = list(methods.values())
    layers = [
        alt.Chart(bands)
        .mark_rect()
        .encode(
            x, x2="upper:Q", fill=alt.Fill("tone:N", scale=None), fillOpacity=alt.FillOpacity("shade:Q", scale=None)
        ),
        alt.Chart(bands.with_columns(thr_per_hour=(pl.col("thr_per_hour") * pl.col("upper")).sqrt()))
        .mark_text(baseline="bottom", dy=-4, fontSize=12, color=INK)
        .encode(x, y=alt.value(0), text="band:N"),
        alt.Chart(rows)
        .mark_point(size=130, strokeWidth=2.5, opacity=1)
        .encode(
            x,
            y=alt.Y("safety_function:N", title=None, sort=None, axis=alt.Axis(labelLimit=150, grid=True)),
            color=alt.Color("method:N", scale=alt.Scale(domain=names, range=[BLUE, ORANGE]), legend=bottom_legend()),
            shape=alt.Shape(
                "method:N", scale=alt.Scale(domain=names, range=["circle", "diamond"]), legend=bottom_legend()
            ),
            tooltip=[
                alt.Tooltip("safety_function:N", title=tr("Function")),
                alt.Tooltip("method:N", title=tr("Method")),
                alt.Tooltip("thr_per_hour:Q", title=tr("THR per hour"), format=".2e"),
            ],
        ),
    ]
    return alt.LayerChart(layer=layers, height=150 + _ROW_PX * rows["safety_function"].n_unique())


def thr_chart(bands: pl.DataFrame) -> alt.LayerChart:
    """Each function's THR with its uncertainty band, from `result_bands`, on the SIL bands."""
    rates = pl.concat([bands[column] for column in ("p05", "p95", "point")])
    extent = pl.DataFrame({"thr_per_hour": rates, "safety_function": "", "method": "", "basis": ""})
    background = sil_band_chart(extent, "").layer[:2]
    intervals = interval_layers(bands, background[0].encoding.x, "thr_per_hour")
    return alt.LayerChart(layer=[*background, *intervals], height=150 + BAND_ROW_PX * bands.height)
