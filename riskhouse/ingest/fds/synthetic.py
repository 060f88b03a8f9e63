"""Made-up values in the files that FDS would write, as sample data. The title says so."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskhouse.ingest.fds.input_file import Point

Array = NDArray[np.float64]
Grid = tuple[Array, Array, Array]
"""A mesh's grid lines along x, y and z."""


@dataclass(frozen=True)
class SampleDevice:
    id: str
    quantity: str
    unit: str
    position_m: Point
    values: Array


@dataclass(frozen=True)
class SampleSlice:
    id: str
    quantity: str
    unit: str
    plane: tuple[int, float] | None
    """The axis that it stands across, from 0, and where; None for a volume."""
    field: Callable[[float, Array, Array, Array], Any]
    """The values as a function of time, x, y and z."""
    cell_centred: bool = False


@dataclass(frozen=True)
class SampleRun:
    chid: str
    time_s: Array
    devices: Sequence[SampleDevice] = ()
    heat_release_kw: Array | None = None
    meshes: Sequence[Grid] = ()
    slices: Sequence[SampleSlice] = ()
    obstructions_m: Sequence[tuple[Point, Point]] = ()
    """Two opposite corners of each obstruction."""
    planned_end_s: float | None = None

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        title, end_s = "SYNTHETIC: made-up values, not computed by FDS", self.planned_end_s or self.time_s[-1]
        given = [f"&HEAD CHID='{self.chid}', TITLE='{title}' /", f"&TIME T_END={end_s:g} /"]
        written = [f"TITLE\n {title}", f"CHID\n {self.chid}", f"TIMES\n 0.0 {end_s:g}"]
        for device in self.devices:
            place = " ".join(f"{at_m:g}" for at_m in device.position_m)
            given.append(f"&DEVC ID='{device.id}', QUANTITY='{device.quantity}', XYZ={place} /")
            written.append(f"DEVICE\n {device.id} % {device.quantity}\n {place} 0 0 -1 0 0 % null")
        written += [self._mesh_entry(grid) for grid in self.meshes]
        written += [
            entry
            for mesh in range(1, len(self.meshes) + 1)
            for number in range(1, len(self.slices) + 1)
            if (entry := self._write_slice(folder, mesh, number))
        ]
        (folder / f"{self.chid}.fds").write_text("\n".join([*given, "&TAIL /\n"]), "utf-8")
        (folder / f"{self.chid}.smv").write_text("\n\n".join(written) + "\n", "utf-8")
        if self.devices:
            columns = [(device.id, device.unit, device.values) for device in self.devices]
            write_series(folder / f"{self.chid}_devc.csv", self.time_s, columns)
        if self.heat_release_kw is not None:
            write_series(folder / f"{self.chid}_hrr.csv", self.time_s, [("HRR", "kW", self.heat_release_kw)])

    def _mesh_entry(self, grid: Grid) -> str:
        lines = ["GRID mesh", " " + " ".join(str(len(nodes_m) - 1) for nodes_m in grid) + " 0"]
        for axis, nodes_m in zip("XYZ", grid, strict=True):
            lines += [f"TRN{axis}", " 0", *(f" {node} {at_m:.5f}" for node, at_m in enumerate(nodes_m))]
        boxes_m = [[corner[axis] for axis in range(3) for corner in box] for box in self.obstructions_m]
        boxes = [[_nearest(grid[side // 2], at_m) for side, at_m in enumerate(box_m)] for box_m in boxes_m]
        sides: list[Sequence[float]] = [*boxes_m, *boxes]
        lines += ["OBST", f" {len(boxes)}", *(" " + " ".join(map(str, box)) for box in sides)]
        return "\n".join(lines)

    def _write_slice(self, folder: Path, mesh: int, number: int) -> str | None:
        grid, cut = self.meshes[mesh - 1], self.slices[number - 1]
        bounds = [[0, len(nodes_m) - 1] for nodes_m in grid]
        if cut.plane:
            axis, at_m = cut.plane
            if not grid[axis][0] <= at_m <= grid[axis][-1]:
                return None
            bounds[axis] = [
                int(np.searchsorted(grid[axis], at_m)) if cut.cell_centred else _nearest(grid[axis], at_m)
            ] * 2
        points_m = [nodes_m - cut.cell_centred * (nodes_m[1] - nodes_m[0]) / 2 for nodes_m in grid]
        x, y, z = np.meshgrid(
            *(at[low : high + 1] for at, (low, high) in zip(points_m, bounds, strict=True)), indexing="ij"
        )
        name = f"{self.chid}_{mesh}_{number}.sf"
        with (folder / name).open("wb") as file:
            file.writelines(_record(label.ljust(30).encode()[:30]) for label in (cut.quantity, cut.id, cut.unit))
            file.write(_record(np.array(bounds, "<i4").tobytes()))
            for time_s in self.time_s:
                values = np.broadcast_to(cut.field(time_s, x, y, z), x.shape).astype("<f4")
                file.write(_record(np.array(time_s, "<f4").tobytes()) + _record(values.tobytes("F")))
        indices = " ".join(str(index) for pair in bounds for index in pair)
        head = f"{'SLCC' if cut.cell_centred else 'SLCF'} {mesh} # STRUCTURED %{cut.id} & {indices} ! {number} 0"
        return "\n ".join([head, name, cut.quantity, cut.id, cut.unit])


def write_series(path: Path, time_s: Array, columns: Sequence[tuple[str, str, Array]]) -> None:
    """Write a device or heat release file. `columns` holds each series' name, unit and values."""
    names, units, values = zip(*columns, strict=True)
    line = ",".join(["% .7E"] * (1 + len(columns))) + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(["s", *units]) + "\n" + ",".join(["Time", *(f'"{name}"' for name in names)]) + "\n")
        for row in np.column_stack([time_s, *values]):
            file.write((line % tuple(row)).replace("E+", "E+0").replace("E-", "E-0"))


def _nearest(nodes_m: Array, at_m: float) -> int:
    return int(np.abs(nodes_m - at_m).argmin())


def _record(content: bytes) -> bytes:
    length = len(content).to_bytes(4, "little")
    return length + content + length
