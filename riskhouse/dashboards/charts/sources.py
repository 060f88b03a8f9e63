"""What a source holds."""

import altair as alt
import polars as pl

from riskhouse.dashboards.charts.palette import BLUE, GREY, bottom_legend

_WHOLE, _PARTIAL = "Whole year", "Partly there; no rate counts it"


def rows_by_year_chart(years: pl.DataFrame) -> alt.Chart:
    """From `year`, `rows` and `whole`. A year without rows keeps its place on the axis."""
    rows = years.select("year", "rows", cover=pl.when("whole").then(pl.lit(_WHOLE)).otherwise(pl.lit(_PARTIAL)))
    domain = list(range(min(years["year"]), max(years["year"]) + 1))
    chart: alt.Chart = (
        alt.Chart(rows, height=300)
        .mark_bar(width=alt.RelativeBandSize(min(0.8, len(domain) / 12)))
        .encode(
            x=alt.X(
                "year:O", title="Year", scale=alt.Scale(domain=domain), axis=alt.Axis(labelAngle=0, labelOverlap=True)
            ),
            y=alt.Y("rows:Q", title="Rows", axis=alt.Axis(tickMinStep=1, format=",d")),
            color=alt.Color(
                "cover:N", scale=alt.Scale(domain=[_WHOLE, _PARTIAL], range=[BLUE, GREY]), legend=bottom_legend()
            ),
            tooltip=[alt.Tooltip("year:O", title="Year"), alt.Tooltip("rows:Q", title="Rows", format=",")],
        )
    )
    return chart
