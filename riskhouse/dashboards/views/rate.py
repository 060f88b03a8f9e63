"""A rate study: its rates with their intervals."""

from collections.abc import Mapping
from typing import Any

import polars as pl
import streamlit as st

from riskhouse.dashboards.charts.rates import group_chart, year_chart
from riskhouse.dashboards.phrasing import figure, rate_scale, unit_name
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import choose_study, show_basis, show_warnings
from riskhouse.dashboards.widgets import caption, chart, heading, notice, table

_MOST_DRAWN = 30


def _headline(total: Mapping[str, Any], summary: Mapping[str, Any], factor: float, unit: str) -> None:
    rate, low, high = (figure(total[name] * factor) for name in ("rate", "rate_low", "rate_high"))
    period = f", {summary['years']}" if summary["years"] else ""
    notice(
        "info",
        f"The 95% interval is {low} to {high}. It rests on {total['events']:,} {summary['counted']} in "
        f"{figure(total['exposure'], 4)} {unit_name(total['exposure_unit'])}{period}.",
        f"{rate} {summary['counted']} {unit}.",
    )


def _trend(summary: Mapping[str, Any]) -> str:
    if summary["trend_per_year"] is None:
        return ""
    return f" The fitted trend is {summary['trend_per_year']:+.1%} a year (p = {summary['trend_p_value']:.2g})."


def _rate_table(rates: pl.DataFrame, factor: float, unit: str) -> None:
    table(
        {
            "Group": row["label"],
            "Events": f"{row['events']:,}",
            f"Exposure ({unit_name(row['exposure_unit'])})": figure(row["exposure"], 4),
            f"Rate ({unit})": figure(row["rate"] * factor),
            "95% interval": f"{figure(row['rate_low'] * factor)} – {figure(row['rate_high'] * factor)}",
            "Posterior mean, used by links": figure(row["posterior_mean"] * factor),
        }
        for row in rates.iter_rows(named=True)
    )


with open_workspace() as (reader, status):
    st.title("Rates", anchor=False)
    study = choose_study(reader, status, "rate")
    all_rates = reader.frame("SELECT * FROM accident_rates WHERE study = ?", study)
    overall = all_rates.filter(dimension="all").row(0, named=True)
    facts = reader.rows("SELECT * FROM rate_summaries WHERE study = ?", study)[0]
    scale, per_unit = rate_scale(overall["posterior_mean"], overall["exposure_unit"])
    title = f"{facts['counted'].capitalize()} {per_unit}"
    _headline(overall, facts, scale, per_unit)
    show_warnings(reader, study)
    for dimension in all_rates["dimension"].unique(maintain_order=True):
        group = all_rates.filter(dimension=dimension)
        if dimension == "all" and all_rates.height > 1:
            continue
        heading("In all" if dimension == "all" else f"By {dimension}")
        if dimension == "year":
            chart(year_chart(group, overall["rate"], scale, title))
            caption(f"Bars are exact 95% intervals; the dashed line is the rate of all years.{_trend(facts)}")
        else:
            group = group.sort("events", "label", descending=[True, False])
            chart(group_chart(group.head(_MOST_DRAWN), scale, title))
            caption(
                "Bars are exact 95% intervals."
                + (f" The {_MOST_DRAWN} largest groups are drawn." if group.height > _MOST_DRAWN else "")
            )
        _rate_table(group, scale, per_unit)
    show_basis(reader, study)
