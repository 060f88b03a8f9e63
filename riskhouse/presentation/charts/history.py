"""One figure of a study, run by run."""

import altair as alt
import polars as pl

from riskhouse.presentation.charts.palette import BLUE, VERMILION
from riskhouse.presentation.language import tr

_MAX_DRAWN = 400


def history_chart(values: pl.DataFrame, unit: str, limit: float | None = None) -> alt.LayerChart:
    """A line of `value` by `run_id`. Runs are evenly spaced, since two can be seconds or a year apart."""
    rows = values.drop_nulls("value").tail(_MAX_DRAWN)
    rows = rows.select("value", run=pl.format("{} · {}", "run_id", pl.col("published_at").dt.date()))
    highest = max(rows["value"])
    y = alt.Y(
        "value:Q",
        title=unit or tr("Value"),
        axis=alt.Axis(
            format=".2~e" if 0 < highest < 1e-3 else ",.3~r", labelExpr="datum.value ? datum.label : '0'", tickCount=5
        ),
    )
    line = (
        alt.Chart(rows)
        .mark_line(color=BLUE, point=alt.OverlayMarkDef(color=BLUE, size=70), interpolate="step-after")
        .encode(
            alt.X("run:O", title=tr("Run"), sort=None, axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            y,
            tooltip=[alt.Tooltip("run:O", title=tr("Run")), alt.Tooltip("value:Q", title=tr("Value"), format=".4~g")],
        )
    )
    layers = [line]
    # A limit far above would flatten the line.
    if limit is not None and limit < 10 * highest:
        mark = alt.Chart(pl.DataFrame({"value": [limit]})).encode(y)
        layers.append(mark.mark_rule(color=VERMILION, strokeDash=[6, 4]))
        layers.append(mark.mark_text(color=VERMILION, align="left", dx=4, dy=-8, x=0, text=tr("the limit")))
    return alt.LayerChart(layer=layers, height=300)
