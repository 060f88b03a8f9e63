"""Bands from the 5th to the 95th percentile, and the inputs behind them."""

from typing import Any

import altair as alt
import polars as pl

from riskhouse.presentation.charts.fn import fn_family_chart
from riskhouse.presentation.charts.palette import (
    BLUE,
    INK,
    ORANGE,
    SKY,
    VERMILION,
    bottom_legend,
    decades,
    frequency_axis,
    log_scale,
)
from riskhouse.presentation.language import tr

BAND_ROW_PX = 32
_LEVELS_PER_YEAR = [1e-6, 1e-5, 1e-4]
LOWEST_RISK_PER_YEAR = 1e-10


def fn_band_chart(band: pl.DataFrame, curve: pl.DataFrame, criteria: pl.DataFrame) -> alt.LayerChart:
    """One subject's F/N curve with its uncertainty band (`fn_bands`, not empty) and its `study_criteria`."""
    band = _no_finer_than(curve, band)
    ends = {"p95": tr("95th percentile"), "p05": tr("5th percentile")}
    lines = [band.select("n", frequency_per_year=column, series=pl.lit(name)) for column, name in ends.items()]
    lines.append(curve.select("n", "frequency_per_year", series=pl.lit(tr("Point result"))))
    colours = {tr("Point result"): BLUE, **dict.fromkeys(ends.values(), SKY)}
    figure = fn_family_chart(pl.concat(lines).filter(pl.col("frequency_per_year") > 0), colours, criteria)

    x, y = figure.layer[0].encoding.x, figure.layer[0].encoding.y
    first_n, floor = (axis.to_dict()["scale"]["domain"][0] for axis in (x, y))
    steps = band.select("n", pl.col("p05", "p50", "p95").clip(floor)).filter(pl.col("n") >= first_n).sort("n")
    steps = pl.concat([steps.head(1).with_columns(n=pl.lit(first_n, pl.Float64)), steps])
    area = alt.Chart(steps.rename({"p95": "frequency_per_year"})).mark_area(
        clip=True, color=SKY, opacity=0.25, interpolate="step-before"
    )
    above_floor = steps.filter(pl.col("p50") > floor)
    median = alt.Chart(above_floor.rename({"p50": "frequency_per_year"})).mark_line(
        clip=True, color=INK, strokeWidth=1.2, strokeDash=[2, 3], interpolate="step-before"
    )
    return alt.LayerChart(layer=[area.encode(x, y, y2="p05:Q"), *figure.layer, median.encode(x, y)], height=430)


def _no_finer_than(curve: pl.DataFrame, band: pl.DataFrame) -> pl.DataFrame:
    """The band without its points between whole N where the curve has none, since it would seem to miss the curve."""
    n, in_curve = pl.col("n"), curve["n"].implode()
    is_between = (n != n.ceil()) & n.floor().is_in(in_curve) & n.ceil().is_in(in_curve) & n.ceil().is_in(n.implode())
    return band.filter(~is_between | n.is_in(in_curve))


def individual_risk_chart(bands: pl.DataFrame) -> alt.LayerChart:
    """Individual risk bands by receptor, from rows of `result_bands` with p95 above LOWEST_RISK_PER_YEAR."""
    lowest = max(LOWEST_RISK_PER_YEAR, min(*bands["p05"], *bands["point"], 1e-7))
    ticks = decades(lowest, max(*bands["p95"], *bands["point"], 2e-4))
    x = alt.X("p05:Q", title=tr("Individual risk a year"), scale=log_scale(ticks), axis=frequency_axis(ticks))
    levels = alt.Chart(pl.DataFrame({"p05": _LEVELS_PER_YEAR})).mark_rule(color=VERMILION, strokeDash=[5, 4]).encode(x)
    intervals = interval_layers(bands, x, "p05", LOWEST_RISK_PER_YEAR)
    return alt.LayerChart(layer=[levels, *intervals], height=130 + BAND_ROW_PX * bands.height)


def interval_layers(bands: pl.DataFrame, x: alt.X, field: str, floor: float = 0) -> list[Any]:
    """A bar for each subject's band, with its median and its point result. `x` reads `field`.

    What lies under `floor` is drawn at it, and keeps its value in the tooltip.
    """
    y = alt.Y("subject:N", title=None, sort=None, axis=alt.Axis(labelLimit=150, grid=True))
    names = {"point": tr("Point result"), "p50": tr("Median")}
    marks = pl.concat(bands.select("subject", value=column, mark=pl.lit(name)) for column, name in names.items())
    drawn = pl.col("value").clip(floor).alias(field)
    ends = {"value": tr("5th percentile"), "p95": tr("95th percentile")}
    colours, shapes = (
        alt.Scale(domain=list(names.values()), range=styles) for styles in ([BLUE, ORANGE], ["circle", "diamond"])
    )
    tooltip = [alt.Tooltip("mark:N", title=tr("Result")), alt.Tooltip("value:Q", title=tr("Value"), format=".2e")]
    return [
        alt.Chart(bands.select("subject", "p95", value="p05").with_columns(drawn))
        .mark_rule(color=SKY, strokeWidth=14, opacity=0.7)
        .encode(
            x, y, x2="p95:Q", tooltip=[alt.Tooltip(f"{end}:Q", title=name, format=".2e") for end, name in ends.items()]
        ),
        alt.Chart(marks.with_columns(drawn))
        .mark_point(size=90, strokeWidth=2.5, opacity=1)
        .encode(
            x,
            y,
            color=alt.Color("mark:N", scale=colours, legend=bottom_legend()),
            shape=alt.Shape("mark:N", scale=shapes, legend=bottom_legend()),
            tooltip=tooltip,
        ),
    ]


def tornado_chart(importance: pl.DataFrame, point: float, title: str) -> alt.LayerChart:
    """A tornado chart of one result's sensitivity to each input, from `input_importance` in order of rank."""
    ends = {"at_p05": tr("Input at its 5th percentile"), "at_p95": tr("Input at its 95th percentile")}
    bars = pl.concat(
        importance.select("input", value=column, point=pl.lit(point), end=pl.lit(name)) for column, name in ends.items()
    )
    x = alt.X("value:Q", title=title, scale=alt.Scale(zero=False), axis=alt.Axis(format=".3~g", tickCount=6))
    y = alt.Y("input:N", title=None, sort=None, axis=alt.Axis(labelLimit=340))
    scale = alt.Scale(domain=list(ends.values()), range=[BLUE, ORANGE])
    tooltip = [alt.Tooltip("input:N", title=tr("Input")), alt.Tooltip("value:Q", title=title, format=".3~g")]
    layers = [
        alt.Chart(bars)
        .mark_bar(size=16, opacity=0.85)
        .encode(x, y, x2="point:Q", color=alt.Color("end:N", scale=scale, legend=bottom_legend()), tooltip=tooltip),
        alt.Chart(pl.DataFrame({"value": [point]})).mark_rule(color=INK).encode(x),
    ]
    return alt.LayerChart(layer=layers, height=120 + BAND_ROW_PX * importance.height)
