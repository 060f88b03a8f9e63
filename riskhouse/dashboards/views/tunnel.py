"""A tunnel: the spacings that pass, the curves and tolls by spacing, and the worst escape."""

import polars as pl
import streamlit as st

from riskhouse.dashboards.charts.fn import fn_family_chart
from riskhouse.dashboards.charts.tunnel import spacing_colours, toll_chart
from riskhouse.dashboards.curve_section import governing_verdicts, show_comparison, show_verdicts
from riskhouse.dashboards.escape_section import show_outcomes, show_worst_escape
from riskhouse.dashboards.phrasing import figure, ratio_figure
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import choose_study, show_basis, show_warnings
from riskhouse.dashboards.tree_section import show_importance, show_initiator, show_tree
from riskhouse.dashboards.widgets import badge, caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_SPACINGS = """
    SELECT s.*, narrowest_m, widest_m FROM tunnel_spacings s JOIN (
        SELECT study, cross_section, min(spacing_m) AS narrowest_m, max(spacing_m) AS widest_m
        FROM tunnel_results GROUP BY ALL
    ) USING (study, cross_section) WHERE study = ? ORDER BY s.rowid
"""
_REFERENCE = """
    SELECT key[len('reference.') + 1:], value FROM study_parameters WHERE study = ? AND key LIKE 'reference.%'
    ORDER BY rowid
"""


def _metres(spacing_m: float) -> str:
    return f"{spacing_m:,.12g} m"


def _passing(row: dict[str, float], column: str) -> str:
    if row[column] is None:
        return f"none, not even {_metres(row['narrowest_m'])}"
    return _metres(row[column]) + (", the widest listed" if row[column] == row["widest_m"] else "")


def _spacings(reader: Reader, study: str, reference: dict[str, str]) -> None:
    rows = reader.rows(_SPACINGS, study)
    if not rows:
        notice("info", "The study names no criterion, so no spacing passes or fails.", "No verdict.")
        return
    heading("The widest spacing that passes")
    lines = []
    for row in rows:
        tone = "tolerable" if row["spacing_m"] else "intolerable"
        line = {
            "Cross-section": row["cross_section"],
            "Criterion": row["criterion"],
            "This study" + " (screening)" * any(one["screening"] for one in rows): badge(
                tone, _passing(row, "spacing_m")
            ),
        }
        if reference:
            if (factor := float(reference["frequency_factor"])) != 1:
                title = f"With the frequency of {reference['source']} (× {figure(factor)})"
                line[title] = _passing(row, "spacing_at_reference_frequency_m")
            line[f"Found by {reference['source']}"] = row["reference_spacing_m"] and _metres(row["reference_spacing_m"])
        lines.append(line)
    table(lines, text_columns=list(lines[0]))


def _sweep(reader: Reader, study: str, options: pl.DataFrame, source: str | None) -> None:
    names = dict(zip(options["subject"], map(_metres, options["spacing_m"]), strict=True))
    curves = reader.frame("SELECT * FROM fn_curves WHERE study = ?", study).filter(pl.col("subject").is_in(list(names)))
    criteria = reader.frame("SELECT * FROM study_criteria WHERE study = ?", study)
    source = source if options["reference_max_fatalities"].count() else None
    left, right = st.columns([3, 2], gap="large")
    with left:
        if curves.is_empty():
            notice("info", "No accident harms anyone at any spacing, so there is no curve.")
        else:
            named = curves.with_columns(series=pl.col("subject").replace_strict(names))
            chart(fn_family_chart(named, spacing_colours(list(names.values())), criteria))
    with right:
        chart(toll_chart(options, source))
    verdicts = reader.frame("SELECT * FROM verdicts WHERE study = ? ORDER BY rowid", study)
    lines = [
        {
            "Spacing": names[row["subject"]] + " (chosen)" * row["chosen"],
            **{
                f"Ratio to {one['criterion']}": badge(one["verdict"], f"{ratio_figure(one['ratio'])}, {one['verdict']}")
                for one in verdicts.filter(subject=row["subject"]).iter_rows(named=True)
            },
            "Expected deaths a year": figure(row["expected_fatalities_per_year"]),
            "Worst toll": figure(row["max_fatalities"]),
            **({f"Worst toll in {source}": _toll(row["reference_max_fatalities"])} if source else {}),
        }
        for row in options.iter_rows(named=True)
    ]
    table(lines, text_columns=[title for title in lines[0] if title.startswith("Ratio")])
    if verdicts.filter(pl.col("subject").is_in(list(names)))["worst_n"].has_nulls():
        caption("A ratio of 0 means that every accident is too small for the criterion's line to see.")


def _toll(deaths: float | None) -> str | None:
    return None if deaths is None else f"{deaths:,g}"


def _differences(reference: dict[str, str]) -> None:
    prefix = "differences."
    if differences := {key.removeprefix(prefix): text for key, text in reference.items() if key.startswith(prefix)}:
        heading(f"How this study differs from {reference['source']}")
        table(({"In": key, "Difference": text} for key, text in differences.items()), text_columns=("Difference",))


with open_workspace() as (warehouse, status):
    st.title("Tunnels", anchor=False)
    name = choose_study(warehouse, status, "tunnel")
    results = warehouse.frame("SELECT * FROM tunnel_results WHERE study = ? ORDER BY rowid", name)
    earlier = dict(warehouse.frame(_REFERENCE, name).rows())
    governing = governing_verdicts(warehouse, name)
    decided = governing.filter(pl.col("subject").is_in(results.filter("chosen")["subject"].to_list()))
    show_verdicts(decided.with_columns(subject="chosen " + pl.col("subject")))
    _spacings(warehouse, name, earlier)
    show_warnings(warehouse, name)

    heading("Risk by spacing")
    sections = results.sort("chosen", descending=True, maintain_order=True)["cross_section"].unique(maintain_order=True)
    section: str = st.selectbox("Cross-section", list(sections), width=420)
    sweep = results.filter(cross_section=section)
    _sweep(warehouse, name, sweep, earlier.get("source"))

    heading("At one spacing")
    leading = (sweep["subject"].is_in(governing["subject"].to_list())).arg_max() or 0
    spacing: float = st.selectbox(
        "Spacing", list(sweep["spacing_m"]), leading, _metres, key=f"{name} {section}", width=420
    )
    show_outcomes(warehouse, name, section, spacing)
    show_worst_escape(warehouse, name, section, spacing)
    _differences(earlier)

    subject = sweep.filter(spacing_m=spacing)["subject"][0]
    heading("The tree")
    show_initiator(warehouse, name)
    show_tree(warehouse, name)
    show_importance(warehouse, name, subject)
    show_comparison(warehouse, name, subject, f"{subject} against every criterion")
    show_basis(warehouse, name)
