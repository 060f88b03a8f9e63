"""A run that is still being copied is left whole for next time. One that FDS is writing is loaded as far as it goes."""

from collections.abc import Collection
from pathlib import Path

from riskhouse.ingest.fds.folder import FoundRun
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.open_files import writers_of
from riskhouse.refresh.load.simulations.search import Search, files_in
from riskhouse.refresh.load.unfinished_copies import LEFT, UnfinishedCopies
from riskhouse.workspace.layout import Layout


def leave_copies(
    layout: Layout, found: Search, copies: UnfinishedCopies, offered: Collection[Path], journal: Journal
) -> None:
    """Takes them out of `found`. A run of which the user names a file is loaded as it stands."""
    named = {path.parent.resolve() / path.name for path in offered}
    for runs in (found.in_inbox, found.followed, found.without_output):
        for run in list(runs):
            files = _files_around(layout, run)
            if named.isdisjoint(files) and (copies.among(files) or _files_around(layout, run) != files):
                if any(writer.program.lower().startswith("fds") for writer in writers_of(files).values()):
                    continue
                runs.remove(run)
                found.taken |= set(map(layout.shown, files))
                journal.say("waiting", layout.shown(run.folder / run.name), f"this simulation {LEFT}")


def _files_around(layout: Layout, run: FoundRun) -> set[Path]:
    """Also those of which too little has come to tell whose they are."""
    has_own_folder = run.folder not in (layout.inbox.resolve(), layout.root)
    starts = "" if has_own_folder else (f"{run.name}_", f"{run.name}.")
    return {*run.files, *(path for path in files_in(run.folder) if path.name.startswith(starts))}
