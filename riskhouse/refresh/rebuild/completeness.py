"""Which runs the archive can give again. Without one of its files, a run would quietly come out with other numbers."""

from contextlib import suppress
from itertools import pairwise

from riskhouse.messages import msg
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.rebuild.past_layout import file_versions
from riskhouse.results import RiskhouseError
from riskhouse.text import listing
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.run_records import RunRecord
from riskhouse.workspace.layout import Layout

_DATA = ("data", "simulation", "simulation_file")
_OR_DO_WITHOUT = msg(
    "rebuild.do_without",
    "The warehouse is unchanged. To go on without the history, move it aside, load the lost data again, and refresh.",
)


def replayable(
    layout: Layout, archive: Archive, runs: list[RunRecord], is_whole: bool, journal: Journal
) -> list[RunRecord]:
    """The runs that can be made again. Refuses if the last cannot, or if one is lost that the warehouse still has."""
    last = runs[-1]
    if not last.is_listed_in(archive.arrivals):
        raise RiskhouseError(
            msg(
                "rebuild.manifest_lost",
                "archive/manifest.jsonl is missing, cut short or replaced. Restore it. {advice}",
                advice=_OR_DO_WITHOUT,
            )
        )
    if last.unarchived:
        raise RiskhouseError(
            msg(
                "rebuild.never_archived",
                "The archive did not hold {files} when run {run} used it. Restore the archive from a backup. {advice}",
                files=listing(last.unarchived),
                run=last.run_id,
                advice=_OR_DO_WITHOUT,
            )
        )
    needs = {
        run.run_id: _needed_by(run, archive)
        for run in runs
        if run.is_listed_in(archive.arrivals) and not run.unarchived
    }
    paths = {sha256: path for needed in needs.values() for sha256, path in needed.items()}
    lost = {sha256 for sha256 in paths if not _is_held(layout, archive, sha256, journal)}
    named = listing(f"archive/{sha256} ({path})" for sha256, path in paths.items() if sha256 in lost)
    if lost and (is_whole or not lost.isdisjoint(needs[last.run_id])):
        raise RiskhouseError(
            msg(
                "rebuild.needed_files_lost",
                "These are missing or altered: {files}. "
                "Restore them from a backup, or copy the original files there under those names. {advice}",
                files=named,
                advice=_OR_DO_WITHOUT,
            )
        )
    if lost:
        journal.say(
            "warning", "archive", msg("rebuild.files_lost", "these are missing or altered: {files}.", files=named)
        )
    kept = [run for run in runs if run.run_id in needs and lost.isdisjoint(needs[run.run_id])]
    _tell_of_gaps(archive, kept, journal)
    return kept


def _needed_by(run: RunRecord, archive: Archive) -> dict[str, str]:
    """The paths of the archived files that a run needs, by SHA-256."""
    then = archive.as_it_was(run.arrivals)
    data = {arrival.sha256: arrival.path for arrival in then.arrivals if arrival.role in _DATA}
    return data | {sha256: path for path, sha256 in file_versions(run, then).items()}


def _is_held(layout: Layout, archive: Archive, sha256: str, journal: Journal) -> bool:
    """Whether the archive holds a file. A damaged copy is made again if the original is still where it came from."""
    if archive.holds(sha256):
        return True
    for path in {arrival.path for arrival in archive.arrivals if arrival.sha256 == sha256}:
        with suppress(OSError):
            if (layout.root / path).is_file() and archive.keep(layout.root / path, sha256):
                copied = msg("rebuild.copied_again", "it was missing or altered, and is copied from {file}.", file=path)
                journal.say("warning", f"archive/{sha256}", copied)
                return True
    return False


def _tell_of_gaps(archive: Archive, runs: list[RunRecord], journal: Journal) -> None:
    gaps = [range(one + 1, other) for one, other in pairwise([0, *(run.run_id for run in runs)])]
    if left_out := listing(f"{gap[0]}" if len(gap) == 1 else f"{gap[0]} to {gap[-1]}" for gap in gaps if gap):
        gap = msg(
            "rebuild.runs_left_out", "it lacks the record or files of run {runs}, which is left out.", runs=left_out
        )
        journal.say("warning", "archive", gap)
    before, after = archive.arrivals[: runs[-1].arrivals], archive.arrivals[runs[-1].arrivals :]
    known = {arrival.sha256 for arrival in before}
    if later := {one.path: None for one in after if one.role in ("data", "simulation") and one.sha256 not in known}:
        uncounted = msg(
            "rebuild.later_files",
            "{files} came after the last recorded run. Run `riskhouse refresh` to count it.",
            files=listing(later),
        )
        journal.say("warning", "archive", uncounted)
