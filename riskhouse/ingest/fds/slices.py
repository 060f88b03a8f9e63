"""Slices, joined across meshes and thinned where a run is large. Extremes are taken before thinning."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.ingest.fds.simulation import Slice, distinct_names, lists_of
from riskhouse.ingest.fds.slice_file import SliceFile
from riskhouse.ingest.fds.smokeview import Smokeview
from riskhouse.messages import msg
from riskhouse.text import listing

MAX_KEPT_VALUES = 32_000_000
"""The most values that are kept of all slices of a run together."""


@dataclass(frozen=True)
class SlicePlan:
    name: str
    pieces: Sequence[SliceFile]
    frames: int
    strides: Sequence[int]
    """Every how many frames, and points along x, y and z, one is kept."""


def plan_slices(run: Smokeview, files: Mapping[str, RunFile], warnings: list[str]) -> list[SlicePlan]:
    groups: dict[object, list[SliceFile]] = {}
    for piece in _open_pieces(run, files, warnings):
        entry = piece.entry
        place = _plane([piece]) if entry.number is None else entry.number
        groups.setdefault((place, entry.id, entry.quantity, entry.cell_centred), []).append(piece)
    names = distinct_names(
        pieces[0].entry.id or f"{pieces[0].entry.quantity} {_plane(pieces)}".strip() for pieces in groups.values()
    )
    plans: dict[str, SlicePlan] = {}
    left = MAX_KEPT_VALUES
    # The small ones first, so that the share that they do not need goes to the large ones.
    for name, pieces in sorted(zip(names, groups.values(), strict=True), key=lambda named: _size(named[1], [1] * 4)):
        frames = min(len(piece.time_s) for piece in pieces)
        if (agreed := _frames_at_same_times(pieces, frames)) < frames:
            warnings.append(
                msg(
                    "fds.slice.times_differ",
                    "slice {slice} has other times in some meshes from frame {frame:,} on, as if from two runs, so "
                    "it ends there.",
                    slice=name,
                    frame=agreed + 1,
                )
            )
            if not (frames := agreed):
                continue
        elif (most := max(len(piece.time_s) for piece in pieces)) > frames:
            warnings.append(
                msg(
                    "fds.slice.frame_counts_differ",
                    "slice {slice} has {most_frames:,} frames in some meshes and {frames:,} in others, so it ends "
                    "there.",
                    slice=name,
                    most_frames=most,
                    frames=frames,
                )
            )
        strides = _strides(pieces, left // (len(groups) - len(plans)))
        left -= _size(pieces, strides)
        plans[name] = SlicePlan(name, pieces, frames, strides)
    names = [name for name in names if name in plans]
    if thinned := [name for name in names if max(plans[name].strides) > 1]:
        warnings.append(
            msg(
                "fds.slice.thinned",
                "its slices hold more than {limit:,} values, so only some frames and points are kept of {slices}. "
                "The table simulation_slices gives the steps; its extremes are those of all values.",
                limit=MAX_KEPT_VALUES,
                slices=listing(thinned, 4),
            )
        )
    return [plans[name] for name in names]


def read_slice(plan: SlicePlan) -> Slice:
    time_s = plan.pieces[0].time_s[: plan.frames]
    kept_frames = _kept(plan.frames, plan.strides[0])
    lowest, highest = np.full((2, plan.frames), np.nan, np.float32)
    pieces, grids, missing = [], [], 0
    for number, piece in enumerate(plan.pieces, 1):
        kept = [_kept(len(axis.points_m), stride) for axis, stride in zip(piece.axes, plan.strides[1:], strict=True)]
        values = np.empty((len(kept_frames), *map(len, kept)), np.float32)
        solid = piece.solid()
        for first, block in piece.blocks(plan.frames):
            span, unknown = slice(first, first + len(block)), ~np.isfinite(block)
            missing += int(np.count_nonzero(unknown))
            block[unknown | solid] = np.nan
            lowest[span] = np.fmin(lowest[span], np.fmin.reduce(block, axis=(1, 2, 3)))
            highest[span] = np.fmax(highest[span], np.fmax.reduce(block, axis=(1, 2, 3)))
            wanted = (kept_frames >= span.start) & (kept_frames < span.stop)
            values[wanted] = block[np.ix_(kept_frames[wanted] - first, *kept)]
        place: dict[str, object] = {"piece": number, "mesh": piece.entry.mesh}
        for name, axis, indices in zip("xyz", piece.axes, kept, strict=True):
            place[f"{name}_m"] = axis.points_m[indices].tolist()
            place |= {f"{name}_from_m": axis.from_m, f"{name}_to_m": axis.to_m}
        pieces.append(place)
        grid = {"time_s": time_s[kept_frames], "samples": lists_of(values.reshape(len(values), -1))}
        grids.append(pl.DataFrame(grid).with_columns(piece=number))
    frames = pl.DataFrame({"time_s": time_s, "lowest": lowest, "highest": highest}).fill_nan(None)
    places, entry = pl.DataFrame(pieces), plan.pieces[0].entry
    facts = {
        "slice": plan.name,
        "quantity": entry.quantity,
        "unit": entry.unit,
        "meshes": len(plan.pieces),
        **{f"{name}_from_m": places[f"{name}_from_m"].min() for name in "xyz"},
        **{f"{name}_to_m": places[f"{name}_to_m"].max() for name in "xyz"},
        "plane": _plane(plan.pieces)[:1] or None,
        "frames": plan.frames,
        "end_s": time_s[-1],
        "lowest": frames["lowest"].min(),
        "highest": frames["highest"].max(),
        "missing_values": missing,
        **dict(zip(("frame_stride", "x_stride", "y_stride", "z_stride"), plan.strides, strict=True)),
    }
    is_kept = pl.Series(np.isin(np.arange(plan.frames), kept_frames))
    return Slice(facts, frames.with_columns(kept=is_kept), places, pl.concat(grids, rechunk=False))


def _open_pieces(run: Smokeview, files: Mapping[str, RunFile], warnings: list[str]) -> Iterator[SliceFile]:
    files_by_warning: dict[str, list[str]] = {}
    for entry in {entry.file: entry for entry in run.slices}.values():
        if entry.file not in files:
            continue
        try:
            if not 1 <= entry.mesh <= len(run.meshes):
                raise FileRefusedError(msg("fds.slice.no_mesh", "the .smv file lacks its mesh"))
            piece = SliceFile(files[entry.file], entry, run.meshes[entry.mesh - 1])
        except FileRefusedError as error:
            files_by_warning.setdefault(
                msg("fds.slice.left_out", "left out, since {problem}", problem=str(error)), []
            ).append(entry.file)
            continue
        if piece.has_partial_frame:
            files_by_warning.setdefault(
                msg("fds.slice.partial_frame", "what follows the last whole frame was left out"), []
            ).append(entry.file)
        if piece.frames_superseded:
            files_by_warning.setdefault(
                msg("fds.slice.restart", "time steps back, as after a restart; the later run counts"), []
            ).append(entry.file)
        yield piece
    warnings += [
        msg("fds.slice.about_files", "{files}: {problem}.", files=listing(names, 4), problem=warning)
        for warning, names in files_by_warning.items()
    ]


def _frames_at_same_times(pieces: Sequence[SliceFile], frames: int) -> int:
    times_s = np.array([piece.time_s[:frames] for piece in pieces])
    half_step_s = np.ptp(times_s[0]) / max(1, frames - 1) / 2
    return int(np.append(np.ptp(times_s, axis=0) > half_step_s, True).argmax())


def _plane(pieces: Sequence[SliceFile]) -> str:
    """The slice's plane, such as "z = 2.05 m"; empty for a volume."""
    for index in (2, 1, 0):
        if all(piece.axes[index].written == 1 for piece in pieces):
            return f"{'xyz'[index]} = {pieces[0].axes[index].from_m:g} m"
    return ""


def _kept(count: int, stride: int) -> NDArray[np.intp]:
    """The indices that thinning by a stride keeps. Both ends are among them."""
    return np.append(np.arange(0, count - 1, stride), count - 1)


def _size(pieces: Sequence[SliceFile], strides: Sequence[int]) -> int:
    frames = min(len(piece.time_s) for piece in pieces)
    shapes = ((frames, *(len(axis.points_m) for axis in piece.axes)) for piece in pieces)
    return sum(
        math.prod(math.ceil((count - 1) / stride) + 1 for count, stride in zip(shape, strides, strict=True))
        for shape in shapes
    )


def _strides(pieces: Sequence[SliceFile], most_values: int) -> list[int]:
    """The strides in time, x, y and z that leave at most `most_values`.

    The dimension with the most points is thinned first, so that a tunnel keeps every row of its height.
    """
    points = (np.unique(np.concatenate([piece.axes[index].points_m for piece in pieces])) for index in range(3))
    counts = np.array([len(pieces[0].time_s), *map(len, points)])
    strides = [1] * 4
    while _size(pieces, strides) > most_values and (counts > strides).any():
        densest = int((counts / strides).argmax())
        strides[densest] += 1 + strides[densest] // 10
    return strides
