"""Whether a run's files are all there, and all of one run."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from riskhouse.ingest.fds.input_file import InputFile
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.ingest.fds.smokeview import Smokeview
from riskhouse.messages import msg
from riskhouse.text import listing

_PART = re.compile(r".+_(\d+)_devc\.\w+", re.I)


def unlisted_device_files(in_smv: Smokeview, files: Sequence[RunFile]) -> list[str]:
    """The device files that the .smv file does not name, provided that it names some of the others."""
    present = [file.name for file in files if file.content == "devices"]
    unnamed = [name for name in present if name not in in_smv.series_files]
    return unnamed if len(unnamed) < len(present) else []


def file_warnings(in_smv: Smokeview, files: Sequence[RunFile]) -> Iterator[str]:
    named = dict.fromkeys([*in_smv.series_files, *(entry.file for entry in in_smv.slices)])
    present = {file.name for file in files}
    if absent := [name for name in named if name not in present]:
        yield msg(
            "fds.absent_files", "its .smv file names files that are not beside it: {files}.", files=listing(absent, 4)
        )
    if in_smv.unread_slice_files:
        yield msg(
            "fds.terrain_slices",
            "terrain and geometry slices are not read: {files}.",
            files=listing(in_smv.unread_slice_files, 4),
        )
    listed = {*named, *in_smv.unread_slice_files}
    if unplaced := [file.name for file in files if file.content == "slice" and file.name not in listed]:
        yield msg(
            "fds.unlisted_slices", "slices that no .smv file names were left out: {files}.", files=listing(unplaced, 4)
        )
    if unlisted := unlisted_device_files(in_smv, files):
        yield msg(
            "fds.unlisted_device_files",
            "device files that its .smv file does not name were left out, as another run's: {files}.",
            files=listing(unlisted, 4),
        )
    if any(file.content == "smokeview" for file in files) and not in_smv.meshes:
        yield msg("fds.smv_without_mesh", "its .smv file describes no mesh, so it is cut short or damaged.")
    elif in_smv.damaged_lines:
        yield msg(
            "fds.smv_damaged", "its .smv file is cut short or damaged at line {line}.", line=in_smv.damaged_lines[0]
        )


def series_warnings(
    in_input: InputFile, in_smv: Smokeview, files: Sequence[RunFile], series: pl.DataFrame
) -> Iterator[str]:
    names = [file.name for file in files if file.content == "devices"]
    columns = {name: series.filter(file=name)["device_id"].to_list() for name in names}
    parts = {int(part[1]): name for name in names if (part := _PART.fullmatch(name))}
    # Where the .smv file lists the parts, `file_warnings` has named those that are absent.
    is_listed = any("_devc" in name for name in in_smv.series_files)
    if len(parts) > 1 and not is_listed:
        first, *others = parts.values()
        if columns[first] and all(columns[name] == columns[first] for name in others):
            yield (
                msg(
                    "fds.parts_with_same_columns",
                    "{files} were joined as parts of one file, but have the same columns. If they are separate "
                    "runs, give them names that do not end in a number, or a folder each.",
                    files=listing([first, *others], 4),
                )
            )
        elif lacking := [number for number in range(1, len(parts) + 1) if number not in parts]:
            yield msg(
                "fds.absent_part",
                "its device file is split into parts, and part {part} is not beside it.",
                part=lacking[0],
            )
    if all(columns.values()) and (names or not is_listed):
        held = {name for ids in columns.values() for name in ids}
        if unwritten := [device.id for device in in_input.devices if device.has_column and device.id not in held]:
            yield (
                msg(
                    "fds.devices_without_output",
                    "its .fds file has devices that no device file holds: {devices}. Copy all of its _devc.csv "
                    "files, and the input that was run.",
                    devices=listing(unwritten, 4),
                )
            )
