"""A `.sf` file: one quantity on a box of one mesh's grid, frame after frame, in Fortran records."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.ingest.fds.smokeview import Mesh, SliceEntry
from riskhouse.ingest.fds.time_steps import superseded_by_restart
from riskhouse.messages import msg

MAX_POINTS_PER_FRAME = 50_000_000
_BLOCK_BYTES = 8 * 2**20
_HEADER = np.dtype(
    [("open", "<i4"), ("quantity", "S30"), ("labels", "V80"), ("length", "<i4"), ("bounds", "<i4", 6), ("end", "<i4")]
)
_FRAME_START = np.dtype([("open", "<i4"), ("time_s", "<f4"), ("close", "<i4"), ("length", "<i4")])
_DAMAGED = msg("fds.slice.damaged", "it is not a slice file of this run, or is damaged")
_NO_FRAME = msg("fds.slice.no_frame", "it holds no frame yet")


@dataclass(frozen=True)
class Axis:
    """A piece's extent along x, y or z."""

    points_m: NDArray[np.float64]
    from_m: float
    to_m: float
    written: int
    """How many values the file has along it. Where that is one more than the points, the first is a filler."""
    first_index: int


class SliceFile:
    def __init__(self, file: RunFile, entry: SliceEntry, mesh: Mesh) -> None:
        self.entry, self._file, self._mesh = entry, file, mesh
        if file.size_bytes < _HEADER.itemsize:
            raise FileRefusedError(_NO_FRAME)
        header = np.fromfile(file.path, _HEADER, 1)[0]
        if (header["length"], header["end"]) != (24, 24) or len(mesh.nodes_m) != 3:
            raise FileRefusedError(_DAMAGED)
        held, listed = header["quantity"].decode(errors="replace").strip(), entry.quantity
        if held.isascii() and held.upper() not in listed.upper() and listed.upper() not in held.upper():
            raise FileRefusedError(
                msg(
                    "fds.slice.other_quantity",
                    "it holds {quantity} where the .smv file says {listed_quantity}, so it is another run's",
                    quantity=held,
                    listed_quantity=listed,
                )
            )
        self.axes = [
            _axis(mesh.nodes_m[name], low, high, entry.cell_centred)
            for name, (low, high) in zip("XYZ", header["bounds"].reshape(3, 2).tolist(), strict=True)
        ]
        self._points = math.prod(axis.written for axis in self.axes)
        if self._points > MAX_POINTS_PER_FRAME:
            raise FileRefusedError(
                msg(
                    "fds.slice.too_many_points",
                    "a frame has more than the limit of {limit:,} points",
                    limit=MAX_POINTS_PER_FRAME,
                )
            )
        self._frame_bytes = _FRAME_START.itemsize + 4 * self._points + 4
        time_s = np.array(list(self._times_s()))
        if not len(time_s):
            raise FileRefusedError(_NO_FRAME)
        self.has_partial_frame = _HEADER.itemsize + len(time_s) * self._frame_bytes < file.size_bytes
        self._counted = np.flatnonzero(~superseded_by_restart(time_s))
        self.frames_superseded = len(time_s) - len(self._counted)
        self.time_s = time_s[self._counted]

    def blocks(self, frames: int) -> Iterator[tuple[int, NDArray[np.float32]]]:
        """The first frames, a few at a time: the index of a block's first, and its values by time, x, y and z."""
        nx, ny, nz = (axis.written for axis in self.axes)
        record = np.dtype([("start", _FRAME_START), ("values", "<f4", (nz, ny, nx)), ("end", "<i4")])
        fillers = tuple(slice(axis.written - len(axis.points_m), None) for axis in self.axes)
        per_block = max(1, _BLOCK_BYTES // self._frame_bytes)
        counted = self._counted[:frames]
        done = 0
        for stretch in np.split(counted, np.flatnonzero(np.diff(counted) > 1) + 1):
            for start in range(0, len(stretch), per_block):
                count = min(per_block, len(stretch) - start)
                offset = _HEADER.itemsize + int(stretch[start]) * self._frame_bytes
                values = np.fromfile(self._file.path, record, count, offset=offset)["values"]
                if len(values) < count:
                    raise FileRefusedError(msg("fds.slice.shrank", "it became shorter while it was read"))
                yield done, values.transpose(0, 3, 2, 1)[:, *fillers]
                done += count

    def solid(self) -> NDArray[np.bool_]:
        """A mask of the points within obstructions, where FDS writes ambient values that would pass for clean air."""
        # A value at a node comes from the cells on both sides of it, and one at a cell's centre from that cell.
        reach = 0 if self.entry.cell_centred else 1
        cells = [
            np.clip(axis.first_index - 1 + np.arange(len(axis.points_m) + reach), 0, count - 1)
            for axis, count in zip(self.axes, self._mesh.cells, strict=True)
        ]
        solid = np.zeros([len(indices) for indices in cells], bool)
        for box in self._mesh.obstructions.values():
            solid[*(slice(*np.searchsorted(cells[axis], box[2 * axis : 2 * axis + 2])) for axis in range(3))] = True
        return np.asarray(np.lib.stride_tricks.sliding_window_view(solid, (1 + reach,) * 3).all(axis=(3, 4, 5)))

    def _times_s(self) -> Iterator[float]:
        with self._file.path.open("rb", buffering=0) as file:
            for offset in range(_HEADER.itemsize, self._file.size_bytes - self._frame_bytes + 1, self._frame_bytes):
                file.seek(offset)
                start = np.frombuffer(file.read(_FRAME_START.itemsize).ljust(_FRAME_START.itemsize), _FRAME_START)[0]
                markers = (start["open"], start["close"], start["length"])
                if markers != (4, 4, 4 * self._points) or not np.isfinite(start["time_s"]):
                    return
                yield float(str(start["time_s"]))  # 1.2, where widening the float would give 1.2000000477


def _axis(nodes_m: NDArray[np.float64], low: int, high: int, cell_centred: bool) -> Axis:
    if not 0 <= low <= high < len(nodes_m) or len(nodes_m) < 2:
        raise FileRefusedError(_DAMAGED)
    first = max(1, min(low + 1, high)) if cell_centred else low
    points_m = nodes_m[low : high + 1]
    if cell_centred:  # cell i lies between the nodes i - 1 and i
        points_m = ((nodes_m[:-1] + nodes_m[1:]) / 2).round(6)[first - 1 : max(high, 1)]
    from_m, to_m = (nodes_m[low], nodes_m[high]) if high > low else (points_m[0], points_m[0])
    return Axis(points_m, float(from_m), float(to_m), high - low + 1, first)
