"""What stands behind a safety function's level: its hazards, and its record in the field."""

from collections.abc import Mapping
from typing import Any

from riskhouse.presentation.blocks import Badge
from riskhouse.presentation.language import tr
from riskhouse.presentation.navigation import study_link
from riskhouse.presentation.widgets import badge, caption, heading, table
from riskhouse.presentation.wording.numbers import evidence_text, range_text, thr_figure
from riskhouse.text import figure
from riskhouse.warehouse.reading import Reader


def basis_name(basis: str, governs: bool = False) -> str:
    name = tr("per hour") if basis == "per_hour" else tr("per year")
    return tr("{basis} (governs)", basis=name) if governs else name


def finding_badge(finding: str) -> Badge:
    return {
        "meets": badge("acceptable", tr("meets the THR")),
        "contradicts": badge("intolerable", tr("contradicts the THR")),
        "too_short": badge("waiting", tr("too short to tell")),
    }[finding]


def show_field_records(reader: Reader, study: str) -> None:
    records = reader.frame("SELECT * FROM sil_field_records WHERE study = ? ORDER BY governing DESC, rowid", study)
    if records.is_empty():
        return
    heading(tr("Field record"))
    table(
        (
            {
                tr("Function"): row["safety_function"],
                tr("Basis"): basis_name(row["basis"], row["governing"]),
                tr("The record"): finding_badge(row["finding"]),
                tr("THR per hour"): thr_figure(row["thr_per_hour"]),
                tr("Observed per hour"): _observed(row),
                tr("Rate from"): study_link(row["rate_study"], "rate") if row["rate_study"] else tr("a fixed value"),
                tr("Failures counted"): row["hours"]
                and evidence_text({"events": row["failures"], "exposure": row["hours"], "exposure_unit": "hour"}),
                tr("Hours needed"): row["hours_needed"] and figure(row["hours_needed"]),
            }
            for row in records.iter_rows(named=True)
        ),
        (tr("Basis"), tr("The record"), tr("Rate from"), tr("Failures counted")),
        records,
    )
    caption(
        tr(
            "A counted record meets the THR when its whole 95% interval lies under it, and contradicts it when the "
            "whole interval lies above. Hours needed is the length at which it would meet it, with no further failure."
        )
    )


def _observed(record: Mapping[str, Any]) -> str:
    if record["hours"] is None:
        return figure(record["observed_rate_per_hour"])
    return range_text(figure(record["rate_low_per_hour"], 2), figure(record["rate_high_per_hour"], 2))


def show_hazards(reader: Reader, study: str) -> None:
    heading(tr("Hazards and accidents"))
    hazards, accidents = (
        reader.frame(f"SELECT * FROM {name} WHERE study = ? ORDER BY rowid", study)
        for name in ("sil_hazards", "sil_accidents")
    )
    names = {"safety_function": tr("Function")}
    if (hazards["hazard"] != hazards["safety_function"]).any():
        names["hazard"] = tr("Hazard")
    titles = {
        "uses_per_year": tr("Uses a year, N"),
        "hazard_duration_h": tr("Duration, D (h)"),
        "exposure_h": tr("Exposure, E (h)"),
        "quantitative_factor": tr("Quantitative factor"),
        "exposure_step": tr("Exposure step, EX"),
        "barriers_step": tr("Barrier step, P"),
        "semi_quantitative_factor": tr("Semi-quantitative factor"),
    }
    figures = {name: title for name, title in titles.items() if hazards[name].count()}
    table(
        (
            {
                **{title: row[name] for name, title in names.items()},
                **{title: None if row[name] is None else f"{row[name]:,.5g}" for name, title in figures.items()},
            }
            for row in hazards.iter_rows(named=True)
        ),
        [tr("Hazard")],
        hazards,
    )
    table(
        (
            {
                **{title: row[name] for name, title in names.items()},
                tr("Accident"): row["accident"],
                tr("Probability, C"): None if row["probability"] is None else figure(row["probability"]),
                tr("Chance of dying, F"): f"{row['fatality_probability']:g}",
                tr("From the tree"): row["tree"] and study_link(row["tree"], "event_tree"),
                tr("Outcome"): row["outcome"],
            }
            for row in accidents.iter_rows(named=True)
        ),
        (tr("Hazard"), tr("Accident"), tr("From the tree"), tr("Outcome")),
        accidents,
    )
    caption(
        tr("The quantitative risk factor is N (D + E) Σ C·F. The semi-quantitative one is N · EX · P · the worst F.")
    )
