"""A fire-zone study: the advice, the damage probabilities behind it, and its design fires."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import polars as pl
import streamlit as st

from riskhouse.dashboards.charts.fire_zone import (
    QUANTITY_NAMES,
    UNIT_NAMES,
    growth_chart,
    peak_chart,
    percent,
    probability_grid,
)
from riskhouse.dashboards.phrasing import figure
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import choose_study, show_basis, show_warnings
from riskhouse.dashboards.widgets import badge, caption, chart, heading, link, notice, table

_OUTCOME_TONES = {"acceptable": "acceptable", "unacceptable": "intolerable", "unknown": "waiting"}
_RANGE_BADGES = {True: ("acceptable", "within"), False: ("intolerable", "outside"), None: ("waiting", "no room given")}


def _advice(limit: Mapping[str, Any], damage: pl.DataFrame) -> None:
    bound = f"{100 * limit['acceptable_probability']:g}%"
    text, outcomes = limit["reason"], set(damage["outcome"])
    if (area_m2 := limit["max_pool_area_m2"]) is not None:
        tone, lead = "acceptable", f"keep the pool to {area_m2:g} m² or less."
        text = f"Up to that size, damage is less likely than {bound}. {text}"
        if limit["provisional"]:
            tone, text = "warning", f"{text} This is provisional, since a true peak may be higher, as the warnings say."
    elif limit["limit_kind"] == "no_pools":
        tone, lead = next(
            (_OUTCOME_TONES[outcome], words)
            for outcome, words in (
                ("unacceptable", f"the probability of damage reaches {bound} or more."),
                ("unknown", "not known to be safe."),
                ("acceptable", f"damage is less likely than {bound} in every scenario."),
            )
            if outcome in outcomes
        )
        tone = "warning" if tone == "acceptable" and damage["may_be_higher"].any() else tone
    else:
        tone = _OUTCOME_TONES[limit["limit_kind"]]
        lead = f"no pool studied is {'known to be ' if limit['limit_kind'] == 'unknown' else ''}small enough."
    if published_m2 := limit["published_max_pool_area_m2"]:
        text += f" The published limit is {published_m2:g} m²."
    notice(tone, text, f"{limit['target']}: {lead}")


def _damage_table(damage: pl.DataFrame) -> None:
    def cells(row: Mapping[str, Any]) -> dict[str, Any]:
        unit, published = UNIT_NAMES[row["unit"]], row["published_probability"]
        address = f"simulations?{urlencode({'simulation': row['simulation']})}"
        shown = {
            "Scenario": row["scenario"],
            "Quantity": QUANTITY_NAMES[row["quantity"]],
            "Peak": None if row["predicted"] is None else f"{figure(row['predicted'])} {unit}",
            "Threshold": f"{row['threshold']:g} {unit}",
            "Probability": percent(row["probability"]) + (" or more" if row["may_be_higher"] else ""),
        }
        if damage["published_probability"].count():
            shown["Published"] = None if published is None else f"{100 * published:g}%"
        shown["Outcome"] = badge(_OUTCOME_TONES[row["outcome"]], row["outcome"])
        if damage["series"].count():
            shown["Read from"] = row["series"] and link(f"{row['series']} at {row['peak_time_s']:.0f} s", address)
        return shown

    for rows in damage.partition_by("target"):
        heading(f"Target: {rows['target'][0]}")
        table(map(cells, rows.iter_rows(named=True)), text_columns=("Quantity", "Outcome", "Read from"))
    if damage["published_probability"].count():
        caption("The published figures are quoted in the study file. Ours follow from the equations, and may differ.")


def _peaks(damage: pl.DataFrame) -> None:
    heading("Peaks against thresholds")
    known = [rows for rows in damage.partition_by("quantity") if rows["predicted"].count()]
    for start in range(0, len(known), 2):
        for column, rows in zip(st.columns(2, gap="large"), known[start : start + 2], strict=False):
            with column:
                chart(peak_chart(rows))
    powers = ", ".join(f"{rows['power'][0]:.3g} for {QUANTITY_NAMES[rows['quantity'][0]].lower()}" for rows in known)
    caption(
        "A dot is the predicted peak. Its band holds 95% of true peaks, allowing for a larger fire and for FDS's bias "
        f"and scatter. The rise follows the heat release with a power of {powers}."
    )


def _design_fires(fires: pl.DataFrame, curves: pl.DataFrame) -> None:
    heading("Design fires")
    chart(growth_chart(curves))
    table(
        (
            {
                "Scenario": row["scenario"],
                "Pool (m²)": f"{row['pool_area_m2']:g}",
                "Peak (kW)": figure(row["peak_kw"], 4),
                "Limited by": "fuel" if row["fuel_limited"] else "area",
                "Burns for (s)": f"{row['duration_s']:,.0f}",
                "Q* (0.4 – 2.4)": figure(row["froude_number"]),
                "Flame ÷ height (0.2 – 1)": row["flame_height_ratio"] and figure(row["flame_height_ratio"]),
                "Validation range": badge(*_RANGE_BADGES[row["in_validation_range"]]),
                "D* (m)": figure(row["characteristic_diameter_m"]),
                "Cell size (m)": f"{figure(row['fine_cell_m'], 2)} – {figure(row['coarse_cell_m'], 2)}",
            }
            for row in fires.iter_rows(named=True)
        ),
        text_columns=("Limited by", "Validation range"),
    )
    length, width = fires.select("length_ratio", "width_ratio").row(0)
    room = f" The room is {figure(length)} heights long and {figure(width)} wide (0.6 – 5.7)." if length else ""
    caption(f"Validated ranges are in brackets.{room} The cell sizes put 20 and 10 cells across D*.")


def _fds_input(fires: pl.DataFrame, study: str) -> None:
    heading("Input for FDS")
    choice, button = st.columns([2, 3], vertical_alignment="bottom")
    scenario = choice.selectbox("Design fire", fires["scenario"].to_list())
    lines = fires.filter(scenario=scenario)["fds_lines"].item()
    button.download_button("Download", lines, re.sub(r"\W+", "-", f"{study} {scenario}") + ".fds", "text/plain")
    st.code(lines, language=None, height=220)


with open_workspace() as (reader, status):
    st.title("Fire zones", anchor=False)
    study = choose_study(reader, status, "fire_zone")
    all_damage, all_fires, all_curves, limits = (
        reader.frame(f"SELECT * FROM {name} WHERE study = ? ORDER BY rowid", study)
        for name in ("damage_probabilities", "design_fires", "design_fire_curves", "pool_limits")
    )
    for one in limits.iter_rows(named=True):
        _advice(one, all_damage.filter(target=one["target"]))
    show_warnings(reader, study)
    heading("Probability of damage")
    chart(probability_grid(all_damage))
    _damage_table(all_damage)
    if all_damage["predicted"].count():
        _peaks(all_damage)
    if all_fires.height:
        _design_fires(all_fires, all_curves)
        _fds_input(all_fires, study)
    show_basis(reader, study)
