"""A SIL study: each function's level on both bases, its subsystems, its field record and its hazards."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl
import streamlit as st

from riskhouse.dashboards.blocks import Cell
from riskhouse.dashboards.charts.sil import METHODS, band_chart, level_name
from riskhouse.dashboards.phrasing import figure
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import choose_study, show_basis, show_warnings, study_link
from riskhouse.dashboards.widgets import badge, caption, chart, heading, table
from riskhouse.warehouse.reading import Reader

_BASES = {"per_year": "Per year: consistent units", "per_hour": "Per hour: as Song and Lee published it"}
_FINDINGS = {
    "meets": ("acceptable", "meets the THR"),
    "contradicts": ("intolerable", "contradicts the THR"),
    "too_short": ("waiting", "too short to tell"),
}
_HAZARD_FIGURES = {
    "uses_per_year": "Uses a year, N",
    "hazard_duration_h": "Duration, D (h)",
    "exposure_h": "Exposure, E (h)",
    "quantitative_factor": "Quantitative factor",
    "exposure_step": "EX",
    "barriers_step": "P",
    "semi_quantitative_factor": "Semi-quantitative factor",
}


def _thr_figure(thr: float) -> str:
    """With enough digits that a THR just under a band's edge does not read as that edge."""
    edge = 10.0 ** math.ceil(math.log10(thr))
    return figure(thr, next((digits for digits in range(3, 10) if figure(thr, digits) != figure(edge, digits)), 3))


def _level_cells(row: Mapping[str, Any]) -> dict[str, Cell]:
    level = level_name(row["sil"], row["beyond_sil4"])
    return {
        "THR per hour": _thr_figure(row["thr_per_hour"]),
        "Level": badge("error", level) if row["beyond_sil4"] else level,
    }


def _requirements(governing: pl.DataFrame) -> None:
    heading("Required levels")
    table(
        (
            {
                "Function": row["safety_function"],
                **_level_cells(row),
                "By the method": METHODS[row["method"]],
                "On the basis": row["basis"].replace("_", " "),
                "Share of the tolerable risk": f"{row['share'] * 100:.3g}%",
                "That is, a year": figure(row["tolerable_risk_per_year"]),
            }
            for row in governing.iter_rows(named=True)
        ),
        text_columns=("Level", "By the method", "On the basis"),
    )
    caption("The THR is the tolerable hazard rate: how often the function may fail dangerously.")


def _bases(allocations: pl.DataFrame, governing_basis: str) -> None:
    heading("The two bases")
    caption(
        "Uses are counted per year, so the risk comes out per year, and the left side compares it with the tolerable "
        "risk per year. Song and Lee compare the same figure with the tolerable risk per hour, which makes every THR "
        "on the right 8,760 times stricter."
    )
    for column, (basis, title) in zip(st.columns(2, gap="large"), _BASES.items(), strict=True):
        with column:
            st.markdown(f"**{title}**" + (" (governs)" if basis == governing_basis else ""))
            chart(band_chart(allocations, basis))
            table(
                (
                    {
                        "Function": row["safety_function"],
                        "Method": METHODS[row["method"]],
                        "Risk factor": figure(row["risk_factor"], 4),
                        **_level_cells(row),
                    }
                    for row in allocations.filter(basis=basis).iter_rows(named=True)
                ),
                text_columns=("Method",),
            )


def _subsystems(reader: Reader, study: str) -> None:
    if rows := reader.rows("SELECT * FROM sil_subsystems WHERE study = ? AND governing ORDER BY rowid", study):
        heading("Subsystems")
        table(
            (
                {
                    "Function": row["safety_function"],
                    "Subsystem": row["subsystem"],
                    "Share of the THR": f"{row['share'] * 100:.3g}%",
                    **_level_cells(row),
                }
                for row in rows
            ),
            text_columns=("Subsystem",),
        )
        caption("The failure of any one subsystem fails the function, so their rates add up.")


def _field_records(reader: Reader, study: str) -> None:
    if rows := reader.rows("SELECT * FROM sil_field_records WHERE study = ? ORDER BY governing DESC, rowid", study):
        heading("Field record")
        table(
            (
                {
                    "Function": row["safety_function"],
                    "Basis": row["basis"].replace("_", " ") + (" (governs)" if row["governing"] else ""),
                    "The record": badge(*_FINDINGS[row["finding"]]),
                    "THR per hour": _thr_figure(row["thr_per_hour"]),
                    "Observed per hour": _observed(row),
                    "From": study_link(row["rate_study"], "rate") if row["rate_study"] else "a fixed value",
                    "Evidence": row["hours"] and f"{row['failures']:,} in {figure(row['hours'])} hours",
                    "Hours needed": row["hours_needed"] and figure(row["hours_needed"]),
                }
                for row in rows
            ),
            text_columns=("Basis", "The record", "From", "Evidence"),
        )
        caption(
            "A counted record meets the THR when its whole 95% interval lies under it, and contradicts it when the "
            "whole interval lies above. Hours needed is the length at which it would meet it, with no further failure."
        )


def _observed(record: Mapping[str, Any]) -> str:
    if record["hours"] is None:
        return figure(record["observed_rate_per_hour"])
    return f"{figure(record['rate_low_per_hour'], 2)} to {figure(record['rate_high_per_hour'], 2)}"


def _hazards(reader: Reader, study: str) -> None:
    heading("Hazards and accidents")
    hazards = reader.frame("SELECT * FROM sil_hazards WHERE study = ? ORDER BY rowid", study)
    names = {"safety_function": "Function"}
    if (hazards["hazard"] != hazards["safety_function"]).any():
        names["hazard"] = "Hazard"
    figures = {name: title for name, title in _HAZARD_FIGURES.items() if hazards[name].count()}
    table(
        (
            {
                **{title: row[name] for name, title in names.items()},
                **{title: None if row[name] is None else f"{row[name]:,.5g}" for name, title in figures.items()},
            }
            for row in hazards.iter_rows(named=True)
        ),
        text_columns=("Hazard",),
    )
    table(
        (
            {
                **{title: row[name] for name, title in names.items()},
                "Accident": row["accident"],
                "Probability, C": None if row["probability"] is None else figure(row["probability"]),
                "Chance of dying, F": f"{row['fatality_probability']:g}",
                "From the tree": row["tree"] and study_link(row["tree"], "event_tree"),
                "Outcome": row["outcome"],
            }
            for row in reader.rows("SELECT * FROM sil_accidents WHERE study = ? ORDER BY rowid", study)
        ),
        text_columns=("Hazard", "Accident", "From the tree", "Outcome"),
    )
    caption("The quantitative risk factor is N (D + E) Σ C·F. The semi-quantitative one is N · EX · P · the worst F.")


with open_workspace() as (warehouse, status):
    st.title("Safety integrity levels", anchor=False)
    chosen = choose_study(warehouse, status, "sil")
    show_warnings(warehouse, chosen)
    allocated = warehouse.frame("SELECT * FROM sil_allocations WHERE study = ? ORDER BY rowid", chosen)
    _requirements(allocated.filter("governing"))
    _bases(allocated, allocated.filter("governing")["basis"][0])
    _subsystems(warehouse, chosen)
    _field_records(warehouse, chosen)
    _hazards(warehouse, chosen)
    show_basis(warehouse, chosen)
