"""Measures by their cost per life saved."""

import altair as alt
import polars as pl

from riskhouse.presentation.charts.palette import BLUE, GREEN, INK, VERMILION, decades, frequency_axis, log_scale
from riskhouse.presentation.language import tr

_ROW_PX = 34


def cost_chart(measures: pl.DataFrame, title: str) -> alt.LayerChart:
    """Cost per life saved (ICAF) by measure, from rows of `measures` with a cost above 0, in order of rank."""
    value, factor = measures.select("value_of_life", "disproportion_factor").row(0)
    if measures["intolerable_before"][0]:
        value = None  # no cost is too high
    lines = [(value, tr("Value of a life"), GREEN)] if value else []
    if value and factor and factor > 1:
        lines.append((value * factor, tr("{factor:g} times that", factor=factor), VERMILION))
    costs = [*measures["cost_per_life"], *(line[0] for line in lines)]
    ticks = decades(min(costs) / 3, max(costs) * 3)
    x = alt.X("cost_per_life:Q", title=title, scale=log_scale(ticks), axis=frequency_axis(ticks))
    layers = [
        alt.Chart(measures.select("measure", "cost_per_life"))
        .mark_point(size=130, filled=True, color=BLUE, opacity=1)
        .encode(
            x,
            y=alt.Y("measure:N", title=None, sort=None, axis=alt.Axis(labelLimit=260, grid=True)),
            tooltip=[alt.Tooltip("cost_per_life:Q", title=title, format=",.3~r")],
        )
    ]
    for (cost, name, colour), align in zip(lines, ("right", "left"), strict=False):
        line = alt.Chart(pl.DataFrame({"cost_per_life": [cost], "name": [name]}))
        label = line.mark_text(align=align, baseline="bottom", dy=-4, fontSize=12, color=INK)  # type: ignore[arg-type]
        layers += [
            line.mark_rule(color=colour, strokeWidth=2).encode(x),
            label.encode(x, y=alt.value(0), text="name:N"),
        ]
    return alt.LayerChart(layer=layers, height=110 + _ROW_PX * measures.height)
