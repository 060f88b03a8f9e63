"""A pipeline study: its verdicts, map, worst kilometres, F/N curves and distances."""

from typing import Any

import polars as pl
import streamlit as st

from riskhouse.dashboards.charts.cross_section import fatal_length_chart, size_chart, transect_chart
from riskhouse.dashboards.curve_section import (
    governing_verdicts,
    show_comparison,
    show_curve,
    show_verdict_table,
    show_verdicts,
)
from riskhouse.dashboards.map_section import show_kilometres, show_map
from riskhouse.dashboards.phrasing import figure, one_in, ratio_figure, unit_name
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import choose_study, show_basis, show_warnings, study_link
from riskhouse.dashboards.widgets import caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_MOST_SEGMENTS_LISTED = 2000


def _summary(segments: pl.DataFrame) -> str:
    def span(column: str) -> str:
        return " to ".join(dict.fromkeys(f"{round(pick(segments[column]), 1):,g}" for pick in (min, max)))

    parts = f", in {segments.height:,} segments" if segments.height > 1 else ""
    length_km = round(segments["length_km"].sum(), 3)
    return f"{length_km:,g} km of {span('diameter_mm')} mm pipe at {span('pressure_bar')} bar absolute{parts}"


def _societal_risk(reader: Reader, study: str, verdicts: pl.DataFrame) -> None:
    heading("Societal risk")
    kilometres = reader.frame("SELECT * FROM worst_kilometres WHERE study = ?", study)
    if kilometres.is_empty():
        notice("info", "The study counts no people, so there is no F/N curve.")
        return
    stored = kilometres.filter("curve_is_stored")
    per_km = verdicts.filter(subject="worst_km")
    on_stored = pl.col("criterion").is_in(stored["criterion"].drop_nulls().to_list())
    whole, worst = st.columns(2, gap="large")
    with whole:
        st.markdown("**Whole route**")
        show_curve(reader, study, "route", verdicts.filter(subject="route"))
    with worst:
        st.markdown("**Worst kilometre**")
        # A criterion whose own worst kilometre lies elsewhere keeps its line, but its ring is not on this curve.
        elsewhere = pl.when(on_stored).then("worst_n").alias("worst_n")
        show_curve(reader, study, "worst_km", per_km.with_columns(elsewhere))
        caption(f"It lies on {stored['course'][0]}.")
        for row in per_km.filter(~on_stored).join(kilometres, on="criterion").iter_rows(named=True):
            caption(f"{row['criterion']} is judged on its own worst kilometre: {row['course']}.")
    show_verdict_table(verdicts)
    if st.toggle("Compare with every criterion"):
        show_comparison(reader, study, "route")
        for row in reader.rows("FROM criterion_comparisons WHERE study = ? AND subject = 'worst_km'", study):
            ratio = ratio_figure(row["ratio"])
            caption(f"{row['criterion']} is stated per kilometre. Its worst one would be {row['verdict']}, at {ratio}.")


def _causes(reader: Reader, study: str) -> None:
    causes = reader.frame(
        """SELECT cause, min(factor) AS least, max(factor) AS most,
            sum(c.frequency_per_km_year * length_km) AS failures, sum(c.expected_fatalities_per_year) AS deaths
        FROM cause_frequencies c JOIN pipeline_segments USING (study, segment) WHERE study = ?
        GROUP BY cause ORDER BY deaths DESC, failures DESC""",
        study,
    )
    if not causes["cause"].count():
        return
    heading("Causes")
    table(
        {
            "Cause": (row["cause"] or "not given").replace("_", " "),
            "Factor": " to ".join(dict.fromkeys(f"{row[end]:.3g}" for end in ("least", "most"))),
            "Failures a year": figure(row["failures"]),
            "Expected deaths a year": None if row["deaths"] is None else figure(row["deaths"]),
            "Share of the deaths": f"{row['deaths'] / causes['deaths'].sum():.1%}" if row["deaths"] else None,
        }
        for row in causes.iter_rows(named=True)
    )


def _choose_segment(study: str, segments: pl.DataFrame) -> dict[str, Any]:
    names = segments["segment"].head(_MOST_SEGMENTS_LISTED).to_list()
    chosen = st.selectbox("Segment", names, key=f"segment {study}", width=420) if len(names) > 1 else names[0]
    segment = segments.filter(segment=chosen)
    if len(names) > 1:
        caption(_summary(segment))
    return segment.row(0, named=True)


def _distances(reader: Reader, study: str, pipe: dict[str, Any]) -> None:
    distances = reader.frame(
        "FROM safety_distances WHERE study = ? AND segment = ? ORDER BY risk_per_year DESC", study, pipe["segment"]
    )
    picture, figures = st.columns([3, 2], gap="large")
    if pipe["transect_segment"]:
        with picture:
            transect = reader.frame(
                "FROM risk_transects WHERE study = ? AND segment = ?", study, pipe["transect_segment"]
            )
            chart(transect_chart(transect, distances))
    with figures:
        has_fit = distances["paper_fit_m"].count() > 0
        table(
            {
                "Chance of dying a year": one_in(row["risk_per_year"]),
                "Distance (m)": f"{row['distance_m']:,.1f}" if row["distance_m"] else "not reached",
                **({"Jo et al.'s fit (m)": row["paper_fit_m"] and f"{row['paper_fit_m']:,.1f}"} if has_fit else {}),
            }
            for row in distances.iter_rows(named=True)
        )
        caption(
            "Distances are from one endless straight pipe. For scale, the US potential impact radius "
            f"(49 CFR 192.903) is {pipe['potential_impact_radius_m']:,.0f} m."
        )


def _holes(reader: Reader, study: str, pipe: dict[str, Any]) -> None:
    holes = reader.frame(
        "FROM fatal_lengths WHERE study = ? AND segment = ? ORDER BY release_kg_per_s", study, pipe["segment"]
    )
    by_release, by_size = st.columns(2, gap="large")
    with by_release:
        st.markdown("**Fatal length by release**")
        chart(fatal_length_chart(reader.frame("FROM fatal_length_curves WHERE study = ?", study), holes))
    with by_size:
        st.markdown("**Safety distance by size of pipe**")
        size = pipe["pressure_bar"] ** 0.5 * pipe["diameter_mm"] / 1000
        chart(size_chart(reader.frame("FROM safety_distance_curves WHERE study = ?", study), size))
        caption("Solid: this study's holes and frequencies. Dashed: equation 6 of Jo et al., a fit for their own.")
    heading("Holes and their frequencies")
    table(
        {
            "Hole": row["hole"],
            "Diameter (mm)": f"{row['hole_diameter_mm']:,g}",
            "Release (kg/s)": figure(row["release_kg_per_s"]),
            "Fatal length (m)": figure(row["fatal_length_m"]),
            "Ignites": f"{row['ignition_probability'] * 100:g}%",
            "Failures per km-year": figure(row["frequency_per_km_year"]),
        }
        for row in holes.iter_rows(named=True)
    )
    table(
        (
            {
                "Hole": row["used_for"],
                "Rate from": study_link(row["rate_study"], "rate"),
                "Evidence": f"{row['events']:,} incidents ({row['labels']}) in {figure(row['exposure'], 4)} "
                + unit_name(row["exposure_unit"]),
                "Per km-year, before any factor": figure(row["posterior_mean"]),
            }
            for row in reader.rows("FROM linked_rates WHERE study = ?", study)
        ),
        text_columns=("Rate from", "Evidence"),
    )


with open_workspace() as (warehouse, status):
    st.title("Pipelines", anchor=False)
    name = choose_study(warehouse, status, "pipeline")
    pipes = warehouse.frame(
        "FROM pipeline_segments WHERE study = ? ORDER BY expected_fatalities_per_year DESC, length_km DESC", name
    )
    caption(_summary(pipes))
    governing = governing_verdicts(warehouse, name)
    show_verdicts(governing)
    if governing.is_empty():
        notice("info", "A verdict needs a criterion, and a population or people at a receptor.", "No verdict.")
    show_warnings(warehouse, name)
    show_map(warehouse, name)
    show_kilometres(warehouse, name)
    _societal_risk(warehouse, name, governing)
    _causes(warehouse, name)
    heading("Safety distances")
    chosen_pipe = _choose_segment(name, pipes)
    _distances(warehouse, name, chosen_pipe)
    _holes(warehouse, name, chosen_pipe)
    show_basis(warehouse, name)
