"""Which runs the archive can give again. Without one of its files, a run would quietly come out with other numbers."""

from contextlib import suppress
from itertools import pairwise

from riskhouse.refresh.journal import Journal
from riskhouse.refresh.rebuild.past_layout import file_versions
from riskhouse.results import RiskhouseError
from riskhouse.text import listing
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.run_records import RunRecord
from riskhouse.workspace.layout import Layout

_DATA = ("data", "simulation", "simulation_file")
_OR_DO_WITHOUT = (
    "The warehouse is unchanged. To go on without the history, move it aside, load the lost data again, and refresh."
)


def replayable(
    layout: Layout, archive: Archive, runs: list[RunRecord], is_whole: bool, journal: Journal
) -> list[RunRecord]:
    """Refuses if the last run is not among them, or if a lost file would cost a run that the warehouse still has."""
    last = runs[-1]
    if not last.is_listed_in(archive.arrivals):
        raise RiskhouseError(f"archive/manifest.jsonl is missing, cut short or replaced. Restore it. {_OR_DO_WITHOUT}")
    if last.unarchived:
        raise RiskhouseError(
            f"The archive did not hold {listing(last.unarchived)} when run {last.run_id} used it. "
            f"Restore the archive from a backup. {_OR_DO_WITHOUT}"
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
            f"These are missing or altered: {named}. "
            f"Restore them from a backup, or copy the original files there under those names. {_OR_DO_WITHOUT}"
        )
    if lost:
        journal.say("warning", "archive", f"these are missing or altered: {named}.")
    kept = [run for run in runs if run.run_id in needs and lost.isdisjoint(needs[run.run_id])]
    _tell_of_gaps(archive, kept, journal)
    return kept


def _needed_by(run: RunRecord, archive: Archive) -> dict[str, str]:
    """Paths by SHA-256."""
    then = archive.as_it_was(run.arrivals)
    data = {arrival.sha256: arrival.path for arrival in then.arrivals if arrival.role in _DATA}
    return data | {sha256: path for path, sha256 in file_versions(run, then).items()}


def _is_held(layout: Layout, archive: Archive, sha256: str, journal: Journal) -> bool:
    """A damaged copy is made again, if the original is still where it came from."""
    if archive.holds(sha256):
        return True
    for path in {arrival.path for arrival in archive.arrivals if arrival.sha256 == sha256}:
        with suppress(OSError):
            if (layout.root / path).is_file() and archive.keep(layout.root / path, sha256):
                journal.say("warning", f"archive/{sha256}", f"it was missing or altered, and is copied from {path}.")
                return True
    return False


def _tell_of_gaps(archive: Archive, runs: list[RunRecord], journal: Journal) -> None:
    gaps = [range(one + 1, other) for one, other in pairwise([0, *(run.run_id for run in runs)])]
    if left_out := listing(f"{gap[0]}" if len(gap) == 1 else f"{gap[0]} to {gap[-1]}" for gap in gaps if gap):
        journal.say("warning", "archive", f"it lacks the record or files of run {left_out}, which is left out.")
    before, after = archive.arrivals[: runs[-1].arrivals], archive.arrivals[runs[-1].arrivals :]
    known = {arrival.sha256 for arrival in before}
    if later := {one.path: None for one in after if one.role in ("data", "simulation") and one.sha256 not in known}:
        advice = "Run `riskhouse refresh` to count it."
        journal.say("warning", "archive", f"{listing(later)} came after the last recorded run. {advice}")
