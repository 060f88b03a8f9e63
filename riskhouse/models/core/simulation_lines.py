"""A simulated quantity along a horizontal line over time, from a slice across its meshes or from a row of devices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.simulation import Axis, Simulation, SlicePiece
from riskhouse.text import listing

HEIGHT_TOLERANCE_M = 0.5
ACROSS_TOLERANCE_M = 1.0
_CLOSE_M = 0.1
_SAME_M = 1e-4
_NEEDS_A_LINE = msg(
    "simulation.line.none", "It needs a slice, or two devices in a row with their .smv or .fds file beside them."
)

Along = Literal["x", "y"]


@dataclass(frozen=True)
class Line:
    source: str
    """The slice or the devices, in words."""
    unit: str
    position_m: Array
    """In rising order, in the run's coordinates."""
    time_s: Array
    """In rising order."""
    values: Array
    """By time and position. NaN within an obstruction, in a gap between meshes, and where the run has no value."""
    z_m: float
    """Where the values were taken, which may differ a little from what was asked."""
    across_m: float
    warnings: list[str] = field(default_factory=list)


def line_of(
    run: Simulation,
    quantity: str,
    z_m: float,
    *,
    along: Along = "x",
    across_m: float | None = None,
    series: Sequence[str] = (),
    key: str = "simulation",
) -> Line | None:
    """A quantity along a line. None only if the run lacks it; one that it has elsewhere than on the line is refused.

    `quantity` is FDS's name after the species, such as "CARBON MONOXIDE VOLUME FRACTION", or a slice's id.
    `across_m` is y for a line along x; without it the line runs down the middle of a slice, or along the longest
    row of devices. `series` are patterns that name the devices, whatever their quantity. `key` starts an error.
    """
    across: Axis = "y" if along == "x" else "x"
    if series:
        slices, named = run.slices.clear(), run.matching(series, key)
        devices = named if named.filter(_is(quantity)).is_empty() else named.filter(_is(quantity))
    else:
        slices = run.slices.filter(_is(quantity) | (pl.col("slice") == quantity))
        devices = run.series.filter(_is(quantity))
    if slices.is_empty() and devices.is_empty():
        if quantity.upper().endswith("FRACTION") and {"VOLUME FRACTION", "MASS FRACTION"} & set(run.quantities()):
            raise StudyRefusedError(
                msg(
                    "simulation.line.unknown_species",
                    "{key}: {simulation} has devices of an unknown species. Put its .fds file beside it.",
                    key=key,
                    simulation=run.name,
                )
            )
        return None
    places = [*_slice_places(slices, along, across, z_m, across_m), *_device_places(devices, along, across)]

    def misses_m(place: _Place) -> tuple[float, float]:
        return abs(place.z_m - z_m), 0 if across_m is None else abs(place.across_m - across_m)

    near = [at for at in places if misses_m(at)[0] <= HEIGHT_TOLERANCE_M and misses_m(at)[1] <= ACROSS_TOLERANCE_M]
    if not near:
        asked = f"z = {z_m:g} m" + ("" if across_m is None else f", {across} = {across_m:g} m")
        present = listing(dict.fromkeys(f"z = {at.z_m:g} m, {across} = {at.across_m:g} m" for at in places))
        advice = (
            msg("simulation.line.choices", "Choose a line that it has: {lines}.", lines=present)
            if places
            else _NEEDS_A_LINE
        )
        raise StudyRefusedError(
            msg(
                "simulation.line.elsewhere",
                "{key}: {simulation} has {quantity}, but not along {axis} at {position}. {advice}",
                key=key,
                simulation=run.name,
                quantity=quantity,
                axis=along,
                position=asked,
                advice=advice,
            )
        )
    # A slice through the fire alone must not win over one of the whole tunnel that lies a little further off.
    longest_m = max(at.length_m for at in near)
    place = min((at for at in near if at.length_m >= 0.9 * longest_m), key=lambda at: round(sum(misses_m(at)), 3))
    if isinstance(place.source, pl.DataFrame):
        line = _line_of_devices(run, place.source, place, along, key)
    else:
        line = _line_of_slice(run, place.source, place, along, across)
    warnings = list(line.warnings)
    if max(misses_m(place)) > _CLOSE_M:
        warnings.append(
            msg(
                "simulation.line.nearest",
                "{quantity} is taken at z = {z_m:g} m, {axis} = {across_m:g} m, the nearest that {simulation} has to "
                "the line asked for.",
                quantity=quantity,
                z_m=place.z_m,
                axis=across,
                across_m=place.across_m,
                simulation=run.name,
            )
        )
    if run.ended_early(line.time_s[-1]) and not run.ended_early():
        warnings.append(
            msg(
                "simulation.line.ends_early",
                "{quantity} in {simulation} ends at {end_s:g} s, before the rest of the run.",
                quantity=quantity,
                simulation=run.name,
                end_s=line.time_s[-1],
            )
        )
    if (unknown := np.isnan(line.values).any(axis=0)).any():
        first_m, last_m = line.position_m[unknown][[0, -1]]
        warnings.append(
            msg(
                "simulation.line.unknown_points",
                "{quantity} in {simulation} is unknown at points from {axis} = {from_m:g} to {to_m:g} m: within an "
                "obstruction, between meshes, or NaN.",
                quantity=quantity,
                simulation=run.name,
                axis=along,
                from_m=first_m,
                to_m=last_m,
            )
        )
    return replace(line, warnings=warnings)


@dataclass(frozen=True)
class _Place:
    """A line that the run can give."""

    z_m: float
    across_m: float
    length_m: float
    source: pl.DataFrame | Mapping[str, Any]
    """The rows of its devices, or the row of its slice."""


def _is(quantity: str) -> pl.Expr:
    # FDS puts the default species before the name on a slice, and not on a device.
    names = [quantity.upper().removeprefix("SOOT ")]
    return pl.col("quantity").str.to_uppercase().str.strip_prefix("SOOT ").is_in(names).fill_null(False)


def _slice_places(slices: pl.DataFrame, along: Axis, across: Axis, z_m: float, across_m: float | None) -> list[_Place]:
    places = []
    for row in slices.iter_rows(named=True):
        (start_m, end_m), sides_m, heights_m = ((row[f"{at}_from_m"], row[f"{at}_to_m"]) for at in (along, across, "z"))
        if row["plane"] != along and end_m > start_m:
            side_m = sum(sides_m) / 2 if across_m is None else float(np.clip(across_m, *sides_m))
            places.append(_Place(float(np.clip(z_m, *heights_m)), side_m, end_m - start_m, row))
    return places


def _device_places(devices: pl.DataFrame, along: Axis, across: Axis) -> list[_Place]:
    if devices.is_empty():
        return []
    placed = devices.drop_nulls(["z_m", "end_s"]).with_columns(pl.col("z_m", f"{across}_m").round(2))
    rows = placed.sort(f"{along}_m", maintain_order=True).partition_by("z_m", f"{across}_m")
    return [
        _Place(row["z_m"][0], row[f"{across}_m"][0], length_m, row)
        for row in rows
        if (length_m := row[f"{along}_m"][-1] - row[f"{along}_m"][0]) > 0
    ]


def _line_of_devices(run: Simulation, devices: pl.DataFrame, place: _Place, along: Axis, key: str) -> Line:
    if len(kinds := devices.select("quantity", "unit").unique(maintain_order=True).rows()) > 1:
        measured = [
            msg("simulation.line.quantity_in_unit", "{quantity} in {unit}", quantity=quantity, unit=unit)
            for quantity, unit in kinds
        ]
        raise StudyRefusedError(
            msg(
                "simulation.line.mixed_quantities",
                "{key}: the devices of {simulation} on that line measure {quantities}. Name those of one quantity.",
                key=key,
                simulation=run.name,
                quantities=listing(measured),
            )
        )
    devices = devices.unique(f"{along}_m", keep="first", maintain_order=True)
    names = devices["series"].to_list()
    samples = run.read_series(names)
    # Files of one run can end at different times while it is running.
    time_s = min((samples[name].time_s for name in names), key=lambda times_s: times_s[-1])
    values = np.column_stack([np.interp(time_s, samples[name].time_s, samples[name].values, np.nan) for name in names])
    source = msg(
        "simulation.line.devices",
        "{count:,} devices, {first} to {last}",
        count=len(names),
        first=names[0],
        last=names[-1],
    )
    return Line(source, devices["unit"][0], devices[f"{along}_m"].to_numpy(), time_s, values, place.z_m, place.across_m)


def _line_of_slice(run: Simulation, row: Mapping[str, Any], place: _Place, along: Axis, across: Axis) -> Line:
    wanted_m: dict[Axis, float] = {"z": place.z_m, across: place.across_m}
    pieces = run.read_slice(row["slice"])
    time_s = pieces[0].time_s
    columns: dict[float, Array] = {}
    covered_m: list[tuple[float, float]] = []
    for piece in pieces:  # where meshes overlap, FDS lets the first one count
        if all(axis == row["plane"] or _holds(piece.extent_m[axis], at_m) for axis, at_m in wanted_m.items()):
            for position_m, column in zip(piece.points_m[along].tolist(), _cut(piece, wanted_m).T, strict=True):
                if not any(_holds(stretch_m, position_m) for stretch_m in covered_m):
                    columns[position_m] = column
            covered_m.append(piece.extent_m[along])
    reached_m = row[f"{along}_from_m"]
    for start_m, end_m in [*sorted(covered_m), (row[f"{along}_to_m"],) * 2]:
        if start_m > reached_m + _SAME_M:  # lest anyone interpolate across a mesh that is not there
            columns |= dict.fromkeys((reached_m + _SAME_M, start_m - _SAME_M), np.full(len(time_s), np.nan))
        reached_m = max(reached_m, end_m)
    positions_m = np.array(sorted(columns))
    values = np.column_stack([columns[position_m] for position_m in positions_m])
    warnings: list[str] = []
    if max(row[f"{dimension}_stride"] for dimension in ("frame", "x", "y", "z")) > 1:
        warnings.append(
            msg(
                "simulation.line.thinned",
                "The slice {slice} of {simulation} was thinned for its size, to about a point every {step_m:.2g} m "
                "and one frame in {frame_stride}.",
                slice=row["slice"],
                simulation=run.name,
                step_m=np.median(np.diff(positions_m)),
                frame_stride=row["frame_stride"],
            )
        )
    source = msg("simulation.line.slice", "slice {slice}", slice=row["slice"])
    return Line(source, row["unit"], positions_m, time_s, values, place.z_m, place.across_m, warnings)


def _holds(extent_m: tuple[float, float], position_m: float) -> bool:
    return extent_m[0] - _SAME_M <= position_m <= extent_m[1] + _SAME_M


def _cut(piece: SlicePiece, wanted_m: Mapping[Axis, float]) -> Array:
    """A piece's values on a line, linear between the nearest points; the last point holds up to the mesh's edge."""
    values: Any = piece.values
    for axis in sorted(wanted_m, reverse=True):
        points_m, dimension = piece.points_m[axis], 1 + "xyz".index(axis)
        index = round(float(np.interp(wanted_m[axis], points_m, np.arange(len(points_m)))), 6)
        below, above = (values.take(int(rounded(index)), dimension) for rounded in (np.floor, np.ceil))
        values = below + (above - below.astype(np.float64)) * (index % 1)
    return np.asarray(values)
