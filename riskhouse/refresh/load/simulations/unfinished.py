"""A run that is still being copied is left whole for next time. One that FDS is writing is loaded as far as it goes."""

from collections.abc import Collection
from pathlib import Path

from riskhouse.ingest.fds.folder import FoundRun
from riskhouse.messages import msg
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.open_files import writers_of
from riskhouse.refresh.load.simulations.search import Search, files_in
from riskhouse.refresh.load.unfinished_copies import UnfinishedCopies
from riskhouse.workspace.layout import Layout

_STILL_BEING_WRITTEN = msg(
    "simulation.still_being_written", "this simulation is still being written, so it is left for the next refresh."
)


def defer_unfinished(
    layout: Layout, found: Search, copies: UnfinishedCopies, explicit: Collection[Path], journal: Journal
) -> None:
    """Take the runs that are still being copied out of `found`, except those of which the user names a file."""
    named = {path.parent.resolve() / path.name for path in explicit}
    for runs in (found.in_inbox, found.followed, found.without_output):
        for run in list(runs):
            files = _files_around(layout, run)
            if named.isdisjoint(files) and (copies.among(files) or _files_around(layout, run) != files):
                if any(writer.program.lower().startswith("fds") for writer in writers_of(files).values()):
                    continue
                runs.remove(run)
                found.taken |= set(map(layout.shown, files))
                journal.say("waiting", layout.shown(run.folder / run.name), _STILL_BEING_WRITTEN)


def _files_around(layout: Layout, run: FoundRun) -> set[Path]:
    """A run's files, and those beside them of which too little has come to tell whose they are."""
    has_own_folder = run.folder not in (layout.inbox.resolve(), layout.root)
    starts = "" if has_own_folder else (f"{run.name}_", f"{run.name}.")
    return {*run.files, *(path for path in files_in(run.folder) if path.name.startswith(starts))}
