"""The loaded simulations: their series over time, their slices frame by frame, and their occupants."""

from collections.abc import Mapping
from typing import Any

import polars as pl
import streamlit as st

from riskhouse.dashboards.charts.fire_zone import UNIT_NAMES
from riskhouse.dashboards.charts.simulations import series_chart, slice_chart
from riskhouse.dashboards.phrasing import figure
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.widgets import caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_MOST_DRAWN = 7
_MOST_LISTED = 200
_BUDGETS = {"kW": "Heat release and losses", "kg/s": "Mass loss"}

_SERIES = "SELECT * EXCLUDE samples FROM simulation_devices WHERE simulation = ? ORDER BY rowid"
_SAMPLES = """
    SELECT series, time_s, value FROM simulation_series
    WHERE simulation = $1 AND list_contains($2, series) ORDER BY list_position($2, series), time_s
"""
_FRAME = """
    SELECT * FROM simulation_slice_pieces JOIN simulation_slice_grids USING (simulation, slice, piece, run_id)
    WHERE simulation = ? AND slice = ? AND time_s = ?
"""
_LEVELS = (
    "SELECT DISTINCT unnest(z_m) AS z_m FROM simulation_slice_pieces WHERE simulation = ? AND slice = ? ORDER BY 1"
)


def _with_unit(name: str, unit: str) -> str:
    name = name.capitalize() if name.isupper() and len(name) > 3 else name
    return f"{name} ({UNIT_NAMES.get(unit, unit)})" if unit else name


def _number(value: float | None, digits: int = 4) -> str | None:
    return None if value is None else figure(value, digits)


def _position(row: Mapping[str, Any]) -> str | None:
    return None if row["x_m"] is None else ", ".join(f"{row[f'{at}_m']:g}" for at in "xyz")


def _dose(row: Mapping[str, Any]) -> str:
    if row["dose"] is None:
        return "unknown"
    return figure(row["dose"], 3) + ("" if row["dose_is_complete"] and row["got_out"] is not False else " or more")


def _summary(run: Mapping[str, Any]) -> None:
    planned = f" of the planned {run['planned_end_s']:,g} s" if run["planned_end_s"] else ""
    facts = (
        run["title"],
        "No output yet" if run["end_s"] is None else f"Output up to {run['end_s']:,g} s{planned}",
        None if run["ambient_c"] is None else f"Ambient {run['ambient_c']:g} °C",
        run["fds_version"],
        f"From {run['folder']}",
    )
    caption(" · ".join(filter(None, facts)))
    for warning in run["warnings"]:
        notice("warning", warning, "On loading:")


def _series(reader: Reader, name: str, series: pl.DataFrame) -> None:
    heading("Series")
    groups = [
        _with_unit(_BUDGETS.get(unit, quantity) if kind == "heat_release" else quantity or "Devices", unit)
        for kind, quantity, unit in series.select("kind", "quantity", "unit").rows()
    ]
    left, right = st.columns([1, 2])
    title = left.selectbox("Quantity", list(dict.fromkeys(groups)))
    ranked = series.filter(pl.Series(groups) == title).sort("peak", descending=True, nulls_last=True)
    names = ranked["series"].to_list()
    default = ["HRR"] if "HRR" in names else names[:5]
    if chosen := right.multiselect("Series, highest peak first", names, default, max_selections=_MOST_DRAWN):
        chart(series_chart(reader.frame(_SAMPLES, name, chosen), title))
    table(
        (
            {
                "Series": row["series"],
                **({"Position x, y, z (m)": _position(row)} if ranked["x_m"].count() else {}),
                "Lowest": _number(row["lowest"]),
                "Peak": _number(row["peak"]),
                "Peak at (s)": _number(row["peak_time_s"]),
                "Missing samples": f"{row['missing_samples']:,}",
            }
            for row in ranked.head(_MOST_LISTED).iter_rows(named=True)
        ),
        text_columns=("Position x, y, z (m)",),
    )
    if ranked.height > _MOST_LISTED:
        caption(f"The {_MOST_LISTED} highest of {ranked.height:,} are listed; the table simulation_devices has all.")


def _slide(label: str, options: list[float], start: float) -> float:
    if len(options) == 1:
        return options[0]
    return float(st.select_slider(label, options, start, format_func=lambda value: f"{value:.6g}"))


def _slices(reader: Reader, name: str, slices: pl.DataFrame) -> None:
    heading("Slices")
    chosen = st.selectbox("Slice", slices["slice"].to_list(), width=420)
    facts = slices.filter(slice=chosen).row(0, named=True)
    frames = reader.frame(
        "SELECT * FROM simulation_slice_frames WHERE simulation = ? AND slice = ? AND kept ORDER BY time_s",
        name,
        chosen,
    )
    spread = frames.select((pl.col("highest") - pl.col("lowest")).fill_null(0)).to_series()
    time_s = _slide("Time (s)", frames["time_s"].to_list(), frames["time_s"][spread.arg_max() or 0])
    level_m = None
    if not (flat := facts["plane"]):
        levels_m = reader.frame(_LEVELS, name, chosen)["z_m"].to_list()
        level_m = _slide("Height z (m)", levels_m, levels_m[len(levels_m) // 2])
    title = _with_unit(facts["quantity"], facts["unit"])
    chart(slice_chart(reader.frame(_FRAME, name, chosen, time_s), facts, title, level_m))
    place = f"The plane {flat} = {facts[f'{flat}_from_m']:g} m" if flat else "A volume"
    now, ever = (
        " to ".join(_number(row[end]) or "unknown" for end in ("lowest", "highest"))
        for row in (frames.filter(time_s=time_s).row(0, named=True), facts)
    )
    caption(
        f"{place}, in {facts['meshes']} {'mesh' if facts['meshes'] == 1 else 'meshes'}. Its values run from {now} at "
        f"{time_s:g} s, and from {ever} over all {facts['frames']:,} frames. Grey is solid or unknown."
    )


def _occupants(occupants: pl.DataFrame) -> None:
    heading("Occupants")
    table(
        (
            {
                "Occupant": row["occupant"],
                "Dose (FED)": _dose(row),
                "Dose known until (s)": _number(row["dose_until_s"]),
                "Last seen (s)": _number(row["last_seen_s"]),
                "Walked (m)": _number(row["distance_m"], 3),
                "Got out": {True: "yes", False: "no"}.get(row["got_out"]),
            }
            for row in occupants.sort("dose", descending=True).head(_MOST_LISTED).iter_rows(named=True)
        ),
    )
    caption(f"{occupants.height:,} in all, highest dose first.")


with open_workspace() as (reader, status):
    st.title("Simulations", anchor=False)
    for concern in status.concerns:
        if not concern.file.startswith("studies/"):
            notice("warning", concern.text, f"{concern.file}:")
    if "stale" in status.studies["state"]:
        notice("warning", "The results of some studies are stale. The overview says why.")
    runs = reader.rows("SELECT * FROM simulations ORDER BY simulation") if reader.has_table("simulations") else []
    if not runs:
        notice(
            "info",
            "Put the folder of an FDS run, or Pathfinder's occupant export, into inbox/ and run `riskhouse refresh`. "
            "Files in studies/ can then name it.",
            "There is no simulation yet.",
        )
        st.stop()
    by_name = {run["simulation"]: run for run in runs}
    simulation: str = st.selectbox("Simulation", list(by_name), key="simulation", bind="query-params", width=420)
    _summary(by_name[simulation])
    if (all_series := reader.frame(_SERIES, simulation)).height:
        _series(reader, simulation, all_series)
    if (all_slices := reader.frame("SELECT * FROM simulation_slices WHERE simulation = ?", simulation)).height:
        _slices(reader, simulation, all_slices)
    if (people := reader.frame("SELECT * FROM simulation_occupants WHERE simulation = ?", simulation)).height:
        _occupants(people)
