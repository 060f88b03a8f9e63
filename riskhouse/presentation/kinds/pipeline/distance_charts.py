"""The three figures of Jo et al., all for an endless straight pipe."""

import altair as alt
import polars as pl

from riskhouse.presentation.charts.palette import (
    BLUE,
    GREY,
    INK,
    SERIES,
    decades,
    frequency_axis,
    log_scale,
    named_lines,
)
from riskhouse.presentation.language import tr
from riskhouse.presentation.wording.numbers import one_in


def transect_chart(transects: pl.DataFrame, distances: pl.DataFrame) -> alt.LayerChart:
    """Individual risk against distance from the pipe, from `risk_transects` and `safety_distances`."""
    total = (
        transects.group_by("distance_m").agg(pl.col("risk_per_year").sum()).with_columns(hole=pl.lit(tr("all holes")))
    )
    ticks = decades(1e-9, max(1e-6, *total["risk_per_year"]) * 1.2)
    furthest_m = max([10.0, *total.filter(pl.col("risk_per_year") > ticks[0])["distance_m"]]) * 1.05
    x = alt.X("distance_m:Q", title=tr("From the pipe (m)"), scale=alt.Scale(domain=[0, furthest_m])).axis(tickCount=8)
    y = alt.Y("risk_per_year:Q", title=tr("Chance of dying a year"), scale=log_scale(ticks), axis=frequency_axis(ticks))
    names = [tr("all holes"), *transects["hole"].unique(maintain_order=True)]
    colour, dashes = named_lines("hole", names)
    tooltip = [
        alt.Tooltip("distance_m:Q", title=tr("Distance (m)"), format=",.0f"),
        alt.Tooltip("risk_per_year:Q", title=tr("Chance of dying a year"), format=".2e"),
    ]
    # A logarithmic axis cannot take 0.
    drawn = pl.col("risk_per_year").clip(lower_bound=ticks[0] / 1000)
    by_hole = alt.Chart(transects.select("hole", "distance_m", drawn)).mark_line(clip=True, strokeWidth=1.3)
    whole = alt.Chart(total.with_columns(drawn)).mark_line(clip=True, strokeWidth=2.5)
    reached = alt.Chart(distances.filter(pl.col("distance_m") > 0).select("distance_m", "risk_per_year"))
    return alt.LayerChart(
        layer=[
            by_hole.encode(x, y, colour, dashes, tooltip=[_hole_tooltip(), *tooltip]),
            whole.encode(x, y, colour, dashes, tooltip=tooltip),
            reached.mark_point(color=BLUE, filled=True, size=70, opacity=1).encode(x, y, tooltip=tooltip),
        ],
        height=380,
    )


def fatal_length_chart(curve: pl.DataFrame, holes: pl.DataFrame) -> alt.LayerChart:
    """Fatal length against release rate (`fatal_length_curves`), with one segment's holes (`fatal_lengths`)."""
    axes, tooltip = [], [_hole_tooltip()]
    for channel, column, title in (
        (alt.X, "release_kg_per_s", tr("Release (kg/s)")),
        (alt.Y, "fatal_length_m", tr("Fatal length (m)")),
    ):
        ticks = decades(min(*curve[column], *holes[column]), max(*curve[column], *holes[column]))
        axis = alt.Axis(values=ticks, format=",", grid=True)
        axes.append(channel(f"{column}:Q", title=title, scale=log_scale(ticks), axis=axis))
        tooltip.append(alt.Tooltip(f"{column}:Q", title=title, format=",.3~r"))
    columns = ("release_kg_per_s", "fatal_length_m")
    line = alt.Chart(curve.select(columns)).mark_line(color=BLUE).encode(*axes)
    points = alt.Chart(holes.select("hole", *columns)).encode(*axes, tooltip=tooltip)
    left, right = (
        points.transform_window(turn="row_number()").transform_filter(f"datum.turn % 2 == {n}") for n in (0, 1)
    )
    return alt.LayerChart(
        layer=[
            line,
            points.mark_point(color=SERIES[0], filled=True, size=80, opacity=1),
            left.mark_text(align="left", dx=7, dy=11, limit=110, color=INK).encode(text="hole:N"),
            right.mark_text(align="right", dx=-7, dy=-9, limit=110, color=INK).encode(text="hole:N"),
        ],
        height=380,
    )


def size_chart(curves: pl.DataFrame, own_size: float) -> alt.LayerChart:
    """Safety distance against pipe size √(p d²), at the levels that the paper fits. A rule marks `own_size`."""
    fitted = curves.filter(pl.col("paper_fit_m").count().over("risk_per_year") > 0).sort(
        "risk_per_year", descending=True
    )
    names = {level: one_in(level) for level in fitted["risk_per_year"]}
    rows = fitted.select("root_p_d2", "distance_m", "paper_fit_m", level=pl.col("risk_per_year").replace_strict(names))
    x = alt.X("root_p_d2:Q", title=tr("√(p d²), with p in bar and d in m")).axis(tickCount=8)
    colour = alt.Color("level:N", scale=alt.Scale(domain=list(names.values()), range=[*SERIES[:4], BLUE]))
    lines = alt.Chart(rows).encode(x, colour.legend(orient="bottom", title=None, columns=3))
    own = alt.Chart(pl.DataFrame({"root_p_d2": [own_size]})).encode(x)
    return alt.LayerChart(
        layer=[
            lines.mark_line().encode(alt.Y("distance_m:Q", title=tr("Distance (m)"))),
            lines.mark_line(strokeDash=[5, 4], strokeWidth=1.3).encode(alt.Y("paper_fit_m:Q")),
            own.mark_rule(color=GREY),
            own.mark_text(text=tr("this pipe"), y=8, dx=-5, align="right", color=INK),
        ],
        height=380,
    )


def _hole_tooltip() -> alt.Tooltip:
    return alt.Tooltip("hole:N", title=tr("Hole"))
