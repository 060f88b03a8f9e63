"""Design fires, peaks against thresholds, and the grid of damage probabilities."""

import altair as alt
import polars as pl

from riskhouse.dashboards.charts.palette import BLUE, GREY, SERIES, VERDICT_COLOURS, bottom_legend

QUANTITY_NAMES = {"temperature": "Temperature", "heat_flux": "Heat flux", "layer_temperature": "Hot layer temperature"}
UNIT_NAMES = {"C": "°C", "kW/m2": "kW/m²"}
_OUTCOME_COLOURS = {
    "acceptable": VERDICT_COLOURS["acceptable"],
    "unacceptable": VERDICT_COLOURS["intolerable"],
    "unknown": GREY,
}
_Z_95 = 1.96


def percent(probability: float | None) -> str:
    """Never a round 0% or 100% for what is only near it."""
    if probability is None:
        return "unknown"
    if probability < 0.001 or probability > 0.999:
        return "< 0.1%" if probability < 0.5 else "> 99.9%"
    return f"{probability:.1%}"


def growth_chart(curves: pl.DataFrame) -> alt.Chart:
    """From rows of `design_fire_curves`."""
    names = curves["scenario"].unique(maintain_order=True).to_list()
    colours = alt.Scale(domain=names, range=[BLUE, *SERIES])
    figure: alt.Chart = (
        alt.Chart(curves.select("scenario", "time_s", "heat_release_kw"), height=360)
        .mark_line(strokeWidth=2.5)
        .encode(
            x=alt.X("time_s:Q", title="Time from ignition (s)", axis=alt.Axis(tickCount=10)),
            y=alt.Y("heat_release_kw:Q", title="Heat release (kW)"),
            color=alt.Color("scenario:N", scale=colours, legend=bottom_legend("stroke")),
            tooltip=[
                alt.Tooltip("scenario:N", title="Scenario"),
                alt.Tooltip("time_s:Q", title="s", format=",.0f"),
                alt.Tooltip("heat_release_kw:Q", title="kW", format=",.0f"),
            ],
        )
    )
    return figure


def peak_chart(damage: pl.DataFrame) -> alt.LayerChart:
    """From the rows of `damage_probabilities` for one quantity."""
    title = f"{QUANTITY_NAMES[damage['quantity'][0]]} ({UNIT_NAMES[damage['unit'][0]]})"
    peaks = damage.unique("scenario", maintain_order=True).select(
        "scenario",
        "predicted",
        low=pl.col("mean") - _Z_95 * pl.col("sd"),
        high=pl.col("mean") + _Z_95 * pl.col("sd"),
    )
    limits = damage.unique("target", maintain_order=True).select("target", "threshold")
    order = alt.Scale(domain=peaks["scenario"].to_list())
    scenario = alt.Y("scenario:N", title=None, scale=order, axis=alt.Axis(labelLimit=240))
    known = alt.Chart(peaks.drop_nulls()).encode(
        y=scenario,
        tooltip=[
            alt.Tooltip("scenario:N", title="Scenario"),
            alt.Tooltip("predicted:Q", title="Predicted", format=".3~r"),
            alt.Tooltip("low:Q", title="95% from", format=".3~r"),
            alt.Tooltip("high:Q", title="95% to", format=".3~r"),
        ],
    )
    value = alt.X("low:Q", title=title, axis=alt.Axis(grid=True, tickCount=8))
    unknown = alt.Chart(peaks.filter(pl.col("predicted").is_null())).mark_text(align="left", dx=6, color=GREY)
    colours = alt.Scale(domain=limits["target"].to_list(), range=SERIES)
    layers = [
        known.mark_bar(color=BLUE, opacity=0.25, size=14, cornerRadius=3).encode(x=value, x2="high:Q"),
        known.mark_point(color=BLUE, filled=True, size=90, opacity=1).encode(x="predicted:Q"),
        unknown.encode(y=scenario, x=alt.datum(0), text=alt.value("unknown")),
        alt.Chart(limits)
        .mark_rule(strokeDash=[6, 4], strokeWidth=2)
        .encode(x="threshold:Q", color=alt.Color("target:N", scale=colours, legend=bottom_legend("stroke"))),
    ]
    return alt.LayerChart(layer=layers, height=130 + 36 * peaks.height)


def probability_grid(damage: pl.DataFrame) -> alt.LayerChart:
    """Scenarios by targets, from rows of `damage_probabilities`. A cell shows its likeliest way to damage."""
    outcome = pl.col("outcome")
    cells = damage.group_by("scenario", "target", maintain_order=True).agg(
        pl.col("probability").max(),
        pl.col("quantity").sort_by("probability", descending=True, nulls_last=True).first().replace(QUANTITY_NAMES),
        is_partial=((outcome == "unknown") | pl.col("may_be_higher")).any(),
        outcome=outcome.sort_by(outcome != "unacceptable", outcome != "unknown").first(),
    )
    labels = [_cell_label(*cell) for cell in cells.select("probability", "quantity", "is_partial", "outcome").rows()]
    grid = alt.Chart(cells.with_columns(label=pl.Series(labels))).encode(
        x=alt.X(
            "target:N",
            title=None,
            sort=None,
            axis=alt.Axis(orient="top", labelAngle=0, labelAlign="center", labelFontSize=13),
        ),
        y=alt.Y("scenario:N", title=None, sort=None, axis=alt.Axis(labelLimit=240, labelFontSize=13)),
        tooltip=[alt.Tooltip(f"{name}:N", title=name.capitalize()) for name in ("scenario", "target", "outcome")],
    )
    colours = alt.Scale(domain=list(_OUTCOME_COLOURS), range=list(_OUTCOME_COLOURS.values()))
    tiles = grid.mark_rect(cornerRadius=4).encode(color=alt.Color("outcome:N", scale=colours, legend=bottom_legend()))
    words = grid.mark_text(color="white", fontSize=14, fontWeight=600, lineBreak="\n", dy=-8).encode(text="label:N")
    layered = alt.LayerChart(layer=[tiles, words], height=90 + 52 * cells["scenario"].n_unique())
    spaced: alt.LayerChart = layered.configure_scale(bandPaddingInner=0.04, bandPaddingOuter=0)
    return spaced


def _cell_label(probability: float | None, quantity: str, is_partial: bool, outcome: str) -> str:
    if outcome == "unknown" or probability is None:
        return "unknown\n" + ("no peak given" if probability is None else f"{quantity.lower()}: {percent(probability)}")
    return f"{percent(probability)}{' or more' if is_partial else ''}\nby {quantity.lower()}"
