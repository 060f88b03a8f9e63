"""The accidents at one spacing of a tunnel: the tolls by outcome, and the worst one in detail."""

import streamlit as st

from riskhouse.dashboards.charts.tunnel import SHADINGS, dose_chart, escape_chart
from riskhouse.dashboards.phrasing import figure
from riskhouse.dashboards.widgets import caption, chart, heading, table
from riskhouse.warehouse.reading import Reader

_OF_OPTION = "WHERE study = $1 AND cross_section = $2 AND spacing_m = $3"
_OUTCOMES = f"""
    SELECT outcome, basis, sum(frequency_per_year) AS frequency, max(fatalities) AS worst,
        sum(frequency_per_year * fatalities) AS expected, max(last_out_s) AS last_out_s, max(longest_wait_s) AS wait_s
    FROM tunnel_accidents {_OF_OPTION} GROUP BY outcome, basis ORDER BY expected DESC, outcome
"""
_VENTILATION = """
    SELECT DISTINCT abs(air_speed_m_per_s) AS air, critical_velocity_m_per_s AS critical, backlayering_m
    FROM tunnel_ventilation WHERE study = ? AND cross_section = ? AND backlayering_m > 0 ORDER BY ALL
"""


def show_outcomes(reader: Reader, study: str, section: str, spacing_m: float) -> None:
    table(
        (
            {
                "Outcome": row["outcome"],
                "Toll from": row["basis"],
                "Times a year": figure(row["frequency"]),
                "Worst toll": figure(row["worst"]),
                "Expected deaths a year": figure(row["expected"]),
                "Last one out, s": None if row["last_out_s"] is None else f"{row['last_out_s']:,.0f}",
                "Longest wait at a door, s": None if row["wait_s"] is None else f"{row['wait_s']:,.0f}",
            }
            for row in reader.rows(_OUTCOMES, study, section, spacing_m)
        ),
        text_columns=("Toll from",),
    )
    for row in reader.rows(_VENTILATION, study, section):
        caption(
            f"Air at {row['air']:g} m/s is under the critical velocity of {row['critical']:.2f} m/s, so smoke spreads "
            f"{row['backlayering_m']:,.0f} m upwind at the fire's peak."
        )


def show_worst_escape(reader: Reader, study: str, section: str, spacing_m: float) -> None:
    """Shows nothing where every toll was computed elsewhere."""
    option = (study, section, spacing_m)
    detailed = reader.rows(f"SELECT * FROM tunnel_accidents {_OF_OPTION} AND detailed", *option)
    if not detailed:
        return
    accident = detailed[0]
    smoke, tracks, people = (
        reader.frame(f"SELECT * FROM tunnel_{name} {_OF_OPTION}", *option) for name in ("smoke", "tracks", "doses")
    )
    heading("The worst escape through smoke")
    caption(
        f"{accident['outcome']}: the fire is {accident['fire_position']:.0%} of the way from the train's rear to its "
        f"front, and the train's centre {accident['stop_offset'] * spacing_m:,.0f} m past a passage. "
        f"Equivalent deaths: {figure(accident['fatalities'])} among {people.height:,} people."
    )
    known = {shading.title: name for name, shading in SHADINGS.items() if smoke[name].count()}
    shown = st.radio("Smoke at breathing height", known, horizontal=True)
    chart(escape_chart(smoke, tracks, people, known.get(shown, "dose_per_min")))
    caption(
        f"The lines follow {tracks['person'].n_unique()} of the people from stepping down until through a door. "
        "The steeper a line, the slower the walk." + (" Blank cells are unknown." * smoke["dose_per_min"].has_nulls())
    )
    heading("Doses")
    chart(dose_chart(people))
    harmed = people.filter(people["equivalent_deaths"] > 0)
    by_heat = (harmed["heat_dose"] > harmed["gas_dose"]).sum()
    caption(
        "Each dot is a person, with the higher of the doses of gas and of heat. "
        + (f"Of the {harmed.height:,} above 0.1, heat decides it for {by_heat:,}." if harmed.height else "")
    )
