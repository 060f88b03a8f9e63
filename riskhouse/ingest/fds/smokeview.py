"""What the `.smv` file says about a run: its meshes, its devices and its other files."""

import re
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from riskhouse.ingest.fds.input_file import Device


@dataclass
class Mesh:
    cells: list[int]
    nodes_m: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """X, Y and Z -> the positions of the grid lines."""
    obstructions: dict[int, list[int]] = field(default_factory=dict)
    """Number -> the grid lines between which it stands throughout the run: i1, i2, j1, j2, k1, k2."""


@dataclass(frozen=True)
class SliceEntry:
    """The part of a slice that lies in one mesh."""

    file: str
    mesh: int
    id: str
    number: int | None
    """The slice's number, shared by all its parts; older versions of FDS do not write it."""
    quantity: str
    unit: str
    cell_centred: bool


@dataclass
class Smokeview:
    chid: str | None = None
    title: str | None = None
    fds_version: str | None = None
    input_file: str | None = None
    end_s: float | None = None
    series_files: list[str] = field(default_factory=list)
    meshes: list[Mesh] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)
    slices: list[SliceEntry] = field(default_factory=list)
    unread_slice_files: list[str] = field(default_factory=list)
    """The files of slices that follow the terrain, or are cut by a &GEOM."""
    damaged_lines: list[int] = field(default_factory=list)


def read_smokeview(text: str) -> Smokeview:
    run = Smokeview()
    lines = text.splitlines()
    for at, line in enumerate(lines):
        if line[:1].isalpha():
            try:
                _read_entry(run, lines, at)
            except (ValueError, IndexError):
                run.damaged_lines.append(at + 1)
    return run


def _read_entry(run: Smokeview, lines: list[str], at: int) -> None:
    keyword, *rest = lines[at].split()
    match keyword:
        case "CHID":
            run.chid = lines[at + 1].strip() or None
        case "TITLE":
            run.title = lines[at + 1].strip() or None
        case "FDSVERSION":
            run.fds_version = lines[at + 1].strip() or None
        case "INPF":
            run.input_file = _file_name(lines[at + 1])
        case "TIMES":
            run.end_s = float(lines[at + 1].split()[1])
        case "CSVF" if lines[at + 1].strip() in ("devc", "hrr"):
            run.series_files.append(_file_name(lines[at + 2]))
        case "GRID":
            run.meshes.append(Mesh([]))  # first, so that a damaged mesh keeps its number
            run.meshes[-1].cells = [int(count) for count in lines[at + 1].split()[:3]]
        case "TRNX" | "TRNY" | "TRNZ":
            first, count = at + 2 + int(lines[at + 1]), run.meshes[-1].cells["XYZ".index(keyword[-1])] + 1
            nodes_m = [float(lines[first + node].split()[1]) for node in range(count)]
            run.meshes[-1].nodes_m[keyword[-1]] = np.array(nodes_m)
        case "OBST":
            count = int(lines[at + 1])
            boxes = (lines[at + 1 + count + number].split() for number in range(1, count + 1))
            run.meshes[-1].obstructions = {
                number: [int(box[side]) for side in range(6)] for number, box in enumerate(boxes, 1)
            }
        case "HIDE_OBST" | "SHOW_OBST":
            run.meshes[int(rest[0]) - 1].obstructions.pop(int(lines[at + 1].split()[0]), None)
        case "DEVICE":
            name, _, quantity = lines[at + 1].rpartition(" % ") if " % " in lines[at + 1] else (lines[at + 1], "", "")
            x, y, z = map(float, lines[at + 2].split()[:3])
            run.devices.append(Device(name.strip(), quantity.strip() or None, (x, y, z)))
        case "SLCT" | "BNDS":
            run.unread_slice_files.append(_file_name(lines[at + 1]))
        case "SLCF" | "SLCC":
            named, numbered = re.search(r"%([^&]*)", lines[at]), re.search(r"!\s*(\d+)", lines[at])
            entry = SliceEntry(
                file=_file_name(lines[at + 1]),
                mesh=int(rest[0]),
                id=named[1].strip() if named else "",
                number=int(numbered[1]) if numbered else None,
                quantity=lines[at + 2].strip(),
                unit=lines[at + 4].strip(),
                cell_centred=keyword == "SLCC",
            )
            run.slices.append(entry)


def _file_name(line: str) -> str:
    """A path's last part: only files beside the `.smv` are read, wherever it says that they were written."""
    return PureWindowsPath(line.strip()).name
