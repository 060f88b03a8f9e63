"""The design fires of a fire zone, and their input for FDS."""

import polars as pl

from riskhouse.presentation.kinds.fire_zone.charts import growth_chart
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import (
    badge,
    caption,
    chart,
    choose,
    download,
    expander,
    heading,
    listing,
    on_page,
    table,
)
from riskhouse.text import figure
from riskhouse.warehouse.reading import Reader


def show_design_fires(reader: Reader, study: str) -> None:
    fires, curves = (
        reader.frame(f"SELECT * FROM {name} WHERE study = ? ORDER BY rowid", study)
        for name in ("design_fires", "design_fire_curves")
    )
    if fires.is_empty():
        return
    heading(tr("Design fires"))
    chart(growth_chart, curves)
    _fire_table(fires)
    length, width = fires.select("length_ratio", "width_ratio").row(0)
    caption(
        tr("Validated ranges are in brackets."),
        tr(
            "The room is {length} heights long and {width} wide (0.6 – 5.7).",
            length=figure(length),
            width=figure(width),
        )
        if length
        else "",
        tr("Q* is the fire's Froude number and D* its characteristic diameter."),
        tr("The cell sizes, for FDS, are a twentieth and a tenth of D*."),
    )
    if on_page():
        with expander(tr("Input for FDS")):
            scenario = choose(tr("Design fire"), fires["scenario"], "fire")
            lines = fires.filter(scenario=scenario)["fds_lines"].item()
            listing(lines)
            download(tr("Download for FDS"), lambda: lines, f"{study} {scenario}.fds")


def _fire_table(fires: pl.DataFrame) -> None:
    ranges = {
        True: badge("acceptable", tr("within")),
        False: badge("intolerable", tr("outside")),
        None: badge("waiting", tr("no room given")),
    }
    table(
        (
            {
                tr("Scenario"): row["scenario"],
                tr("Pool (m²)"): f"{row['pool_area_m2']:g}",
                tr("Peak (kW)"): figure(row["peak_kw"], 4),
                tr("Limited by"): tr("fuel") if row["fuel_limited"] else tr("area"),
                tr("Burns for (s)"): f"{row['duration_s']:,.0f}",
                "Q* (0.4 – 2.4)": figure(row["froude_number"]),
                tr("Flame ÷ height (0.2 – 1)"): row["flame_height_ratio"] and figure(row["flame_height_ratio"]),
                tr("Validation range"): ranges[row["in_validation_range"]],
                "D* (m)": figure(row["characteristic_diameter_m"]),
                tr("Cell size (m)"): f"{figure(row['fine_cell_m'], 2)} – {figure(row['coarse_cell_m'], 2)}",
            }
            for row in fires.iter_rows(named=True)
        ),
        (tr("Limited by"), tr("Validation range")),
        fires.drop("fds_lines"),
    )
