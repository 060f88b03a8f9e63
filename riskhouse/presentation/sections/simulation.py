"""One simulation: its series over time, its slices frame by frame, and its occupants."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from riskhouse.presentation.charts.simulations import series_chart, slice_chart
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import caption, chart, choose, choose_several, columns, heading, notice, table
from riskhouse.presentation.wording.numbers import UNIT_NAMES, range_text
from riskhouse.text import figure
from riskhouse.warehouse.reading import Reader

_MAX_DRAWN = 7
_MAX_LISTED = 200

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


def show_simulation(reader: Reader, name: str) -> None:
    _summary(reader.rows("SELECT * FROM simulations WHERE simulation = ?", name)[0])
    if (series := reader.frame(_SERIES, name)).height:
        _series(reader, name, series)
    if (slices := reader.frame("SELECT * FROM simulation_slices WHERE simulation = ?", name)).height:
        _slices(reader, name, slices)
    if (people := reader.frame("SELECT * FROM simulation_occupants WHERE simulation = ?", name)).height:
        _occupants(people.sort("dose", descending=True))


def _with_unit(name: str, unit: str) -> str:
    name = name.capitalize() if name.isupper() and len(name) > 3 else name
    return f"{tr(name)} ({UNIT_NAMES.get(unit, unit)})" if unit else name


def _number(value: float | None, digits: int = 4) -> str | None:
    return None if value is None else figure(value, digits)


def _position(row: Mapping[str, Any]) -> str | None:
    return None if row["x_m"] is None else ", ".join(f"{row[f'{at}_m']:g}" for at in "xyz")


def _dose(row: Mapping[str, Any]) -> str:
    if row["dose"] is None:
        return tr("unknown")
    is_final = row["dose_is_complete"] and row["got_out"] is not False
    return figure(row["dose"]) if is_final else tr("{value} or more", value=figure(row["dose"]))


def _summary(run: Mapping[str, Any]) -> None:
    if run["end_s"] is None:
        lead = tr("There is no output yet.")
    elif run["planned_end_s"]:
        lead = tr("The output reaches {end_s:,g} s of the planned {planned_end_s:,g} s.", **run)
    else:
        lead = tr("The output reaches {end_s:,g} s.", **run)
    ambient = None if run["ambient_c"] is None else tr("Ambient {ambient_c:g} °C", **run)
    notice("info", " · ".join(filter(None, (run["title"], ambient, run["fds_version"], run["folder"]))), lead)
    for warning in run["warnings"]:
        notice("warning", warning, tr("On loading:"))


def _series(reader: Reader, name: str, series: pl.DataFrame) -> None:
    heading(tr("Over time"))
    budgets = {"kW": "Heat release and losses", "kg/s": "Mass loss"}
    groups = [
        (budgets.get(unit, quantity) if kind == "heat_release" else quantity or "Devices", unit)
        for kind, quantity, unit in series.select("kind", "quantity", "unit").rows()
    ]
    keys = [f"{quantity} {unit}" for quantity, unit in groups]
    titles = {key: _with_unit(*group) for key, group in zip(keys, groups, strict=True)}
    left, right = columns(1, 2)
    with left:
        key = choose(tr("Quantity"), titles, "quantity", name=titles.__getitem__)
    ranked = series.filter(pl.Series(keys) == key).sort("peak", descending=True, nulls_last=True)
    names, unit = ranked["series"].to_list(), ranked["unit"][0]
    with right:
        default = ["HRR"] if "HRR" in names else names[:5]
        chosen = choose_several(tr("Series, highest peak first"), names, "series", default, limit=_MAX_DRAWN)
    if chosen:
        chart(series_chart, reader.frame(_SAMPLES, name, chosen), titles[key])
    place = tr("Position x, y, z (m)")
    table(
        (
            {
                tr("Series"): row["series"],
                **({place: _position(row)} if ranked["x_m"].count() else {}),
                _with_unit(tr("Lowest"), unit): _number(row["lowest"]),
                _with_unit(tr("Peak"), unit): _number(row["peak"]),
                tr("Peak at (s)"): _number(row["peak_time_s"]),
                tr("Missing samples"): f"{row['missing_samples']:,}",
            }
            for row in ranked.iter_rows(named=True)
        ),
        [place],
        ranked,
        _MAX_LISTED,
    )


def _slider(label: str, options: pl.Series, key: str, start: int) -> float:
    return float(choose(label, options, key, options[start], lambda value: f"{value:.6g}", "slider"))


def _slices(reader: Reader, name: str, slices: pl.DataFrame) -> None:
    heading(tr("Slices"))
    chosen = choose(tr("Slice"), slices["slice"], "slice")
    slice_row = slices.filter(slice=chosen).row(0, named=True)
    frames = reader.frame(
        "SELECT * FROM simulation_slice_frames WHERE simulation = ? AND slice = ? AND kept ORDER BY time_s",
        name,
        chosen,
    )
    spread = frames.select((pl.col("highest") - pl.col("lowest")).fill_null(0)).to_series()
    time_s = _slider(tr("Time (s)"), frames["time_s"], "time", spread.arg_max() or 0)
    level_m = None
    if flat := slice_row["plane"]:
        place = tr(
            "The plane {axis} = {at:g} m. Meshes: {meshes}.", axis=flat, at=slice_row[f"{flat}_from_m"], **slice_row
        )
    else:
        place, levels_m = tr("A volume. Meshes: {meshes}.", **slice_row), reader.frame(_LEVELS, name, chosen)["z_m"]
        level_m = _slider(tr("Height z (m)"), levels_m, "height", len(levels_m) // 2)
    title = _with_unit(slice_row["quantity"], slice_row["unit"])
    chart(slice_chart, reader.frame(_FRAME, name, chosen, time_s), slice_row, title, level_m)
    now, ever = (
        range_text(*(_number(row[end]) or tr("unknown") for end in ("lowest", "highest")))
        for row in (frames.filter(time_s=time_s).row(0, named=True), slice_row)
    )
    caption(
        place,
        tr(
            "{title}: {now} at {time:g} s, and {ever} over all {frames:,} frames.",
            title=title,
            now=now,
            time=time_s,
            ever=ever,
            frames=slice_row["frames"],
        ),
        tr("Grey is solid or unknown."),
    )


def _occupants(occupants: pl.DataFrame) -> None:
    heading(tr("Occupants"))
    caption(tr("{count:,} in all, highest dose first.", count=occupants.height))
    table(
        (
            {
                tr("Occupant"): row["occupant"],
                tr("Dose (FED)"): _dose(row),
                tr("Dose known until (s)"): _number(row["dose_until_s"]),
                tr("Last seen (s)"): _number(row["last_seen_s"]),
                tr("Walked (m)"): _number(row["distance_m"], 3),
                tr("Got out"): {True: tr("yes"), False: tr("no")}.get(row["got_out"]),
            }
            for row in occupants.iter_rows(named=True)
        ),
        data=occupants,
        limit=_MAX_LISTED,
    )
