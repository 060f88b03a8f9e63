"""Whether a run's files are all there, and all of one run."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from riskhouse.ingest.fds.input_file import InputFile
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.ingest.fds.smokeview import Smokeview
from riskhouse.text import some_of

_PART = re.compile(r".+_(\d+)_devc\.\w+", re.I)


def leftovers(written: Smokeview, files: Sequence[RunFile]) -> list[str]:
    """Device files that the .smv does not name, beside some that it does."""
    present = [file.name for file in files if file.content == "devices"]
    unnamed = [name for name in present if name not in written.series_files]
    return unnamed if len(unnamed) < len(present) else []


def file_gaps(written: Smokeview, files: Sequence[RunFile]) -> Iterator[str]:
    named = dict.fromkeys([*written.series_files, *(entry.file for entry in written.slices)])
    present = {file.name for file in files}
    if absent := [name for name in named if name not in present]:
        yield f"its .smv file names files that are not beside it: {some_of(absent)}."
    if written.unread_slice_files:
        yield f"terrain and geometry slices are not read: {some_of(written.unread_slice_files)}."
    listed = {*named, *written.unread_slice_files}
    if unplaced := [file.name for file in files if file.content == "slice" and file.name not in listed]:
        yield f"slices that no .smv file names were left out: {some_of(unplaced)}."
    if left_over := leftovers(written, files):
        yield f"device files that its .smv file does not name were left out, as another run's: {some_of(left_over)}."
    if any(file.content == "smokeview" for file in files) and not written.meshes:
        yield "its .smv file describes no mesh, so it is cut short or damaged."
    elif written.damaged_lines:
        yield f"its .smv file is cut short or damaged at line {written.damaged_lines[0]}."


def series_gaps(given: InputFile, written: Smokeview, files: Sequence[RunFile], series: pl.DataFrame) -> Iterator[str]:
    names = [file.name for file in files if file.content == "devices"]
    columns = {name: series.filter(file=name)["device_id"].to_list() for name in names}
    parts = {int(part[1]): name for name in names if (part := _PART.fullmatch(name))}
    # Where the .smv file lists the parts, `file_gaps` has named those that are absent.
    is_listed = any("_devc" in name for name in written.series_files)
    if len(parts) > 1 and not is_listed:
        first, *others = parts.values()
        if columns[first] and all(columns[name] == columns[first] for name in others):
            yield (
                f"{some_of([first, *others])} were joined as parts of one file, but have the same columns. If they "
                "are separate runs, give them names that do not end in a number, or a folder each."
            )
        elif lacking := [number for number in range(1, len(parts) + 1) if number not in parts]:
            yield f"its device file is split into parts, and part {lacking[0]} is not beside it."
    if all(columns.values()) and (names or not is_listed):
        held = {name for ids in columns.values() for name in ids}
        if unwritten := [device.id for device in given.devices if device.has_column and device.id not in held]:
            yield (
                f"its .fds file has devices that no device file holds: {some_of(unwritten)}. Copy all of its "
                "_devc.csv files, and the input that was run."
            )
