"""Where along a pipeline the risk is, and who bears it."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import badge, caption, heading, table
from riskhouse.presentation.wording.numbers import one_in, range_text, ratio_figure
from riskhouse.text import figure
from riskhouse.warehouse.reading import Reader

_MAX_KILOMETRES = 12
_KILOMETRES = """
    SELECT * EXCLUDE geojson FROM pipeline_kilometres WHERE study = ?
    ORDER BY ratio DESC NULLS LAST, expected_fatalities_per_year DESC, rowid
"""


def chainage(kilometre: Mapping[str, Any]) -> str:
    return range_text(f"{kilometre['start_km']:,.0f}", f"{round(kilometre['end_km'], 2):,g}")


def head_count(people: float) -> str:
    return tr("under 1") if 0 < people < 1 else f"{people:,.0f}"


def show_kilometres(reader: Reader, study: str) -> None:
    kilometres = reader.frame(_KILOMETRES, study)
    rows = kilometres.filter(pl.col("expected_fatalities_per_year") > 0).head(_MAX_KILOMETRES)
    if rows.is_empty() or kilometres.height < 2:
        return
    heading(tr("The worst kilometres"))
    ratio = rows["criterion"][0] and tr("Ratio to {criterion}", criterion=rows["criterion"][0])
    gap = tr("Without population (km)") if (rows["uncovered_km"] > 0).any() else None
    is_judged = reader.rows("SELECT 1 FROM verdicts WHERE study = ? AND subject = 'worst_km' AND governing", study)
    whole = kilometres["expected_fatalities_per_year"].sum()
    table(
        (
            {
                tr("Line"): row["line"],
                tr("Segment"): row["segment"],
                tr("Chainage (km)"): chainage(row),
                **(
                    {ratio: badge(row["verdict"], f"{ratio_figure(row['ratio'])}, {tr(row['verdict'])}")}
                    if ratio
                    else {}
                ),
                tr("Expected deaths a year"): figure(row["expected_fatalities_per_year"]),
                tr("Share of the deaths"): f"{figure(100 * row['expected_fatalities_per_year'] / whole, 2)}%",
                **({gap: f"{row['uncovered_km']:.2f}"} if gap else {}),
            }
            for row in rows.iter_rows(named=True)
        ),
        (tr("Segment"), ratio or ""),
        kilometres,
    )
    caption(
        tr("Listed: {shown} of {all:,} kilometres.", shown=rows.height, all=kilometres.height)
        if rows.height < kilometres.height
        else "",
        tr(
            "A boundary between two may cut a village in half, so the verdict rests on a kilometre that slides, "
            "whose ratio can be higher."
        )
        if is_judged
        else "",
        tr("The verdict is on the whole route. These ratios only show where its risk lies.")
        if ratio and not is_judged
        else "",
    )


def show_exposed_people(reader: Reader, study: str) -> None:
    rows = reader.frame("FROM exposed_people WHERE study = ? AND area_m2 > 0 ORDER BY risk_per_year DESC", study)
    counts = {tr("People"): "people"}
    if (rows["day_people"] != rows["night_people"]).any():
        counts = {tr("People by day"): "day_people", tr("People by night"): "night_people"}
    table(
        (
            {
                tr("Chance of dying a year, at least"): one_in(row["risk_per_year"]),
                tr("Area (km²)"): figure(row["area_m2"] / 1e6),
                **{title: head_count(row[column]) for title, column in counts.items()},
            }
            for row in rows.iter_rows(named=True)
        ),
        data=rows,
    )


def show_receptors(receptors: pl.DataFrame, on_earth: bool) -> None:
    """Show a table of receptors, from rows of `individual_risk` with the most exposed first."""
    axes = {tr("Latitude (°)"): "latitude", tr("Longitude (°)"): "longitude"}
    axes = axes if on_earth else {"x (m)": "x_m", "y (m)": "y_m"}
    table(
        (
            {
                tr("Receptor"): row["receptor"],
                **{title: f"{row[column]:,.{5 if on_earth else 0}f}" for title, column in axes.items()},
                tr("People"): None if row["people"] is None else f"{row['people']:,g}",
                tr("Chance of dying a year"): figure(risk) if risk >= 1e-12 else "< 10⁻¹²",
                tr("In words"): one_in(risk),
            }
            for row in receptors.iter_rows(named=True)
            for risk in [row["risk_per_year"]]
        ),
        data=receptors,
    )
