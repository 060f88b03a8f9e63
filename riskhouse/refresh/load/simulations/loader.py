"""Runs are loaded where they are new, have grown or changed, or are missing from the warehouse."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl

from riskhouse.ingest.fds.folder import FoundRun
from riskhouse.ingest.fds.run import READER_VERSION, Run, RunFileRefusedError, read_run
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.simulations.listing import (
    Listing,
    archive_run,
    archived_listings,
    listing_of,
    loaded_listings,
)
from riskhouse.refresh.load.simulations.search import Search
from riskhouse.refresh.load.simulations.store import store_files, store_run
from riskhouse.text import printable, some_of, unexpected
from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.simulation_removal import remove_simulation
from riskhouse.workspace.layout import Layout

_SLOW_TO_HASH_BYTES = 64 * 2**20


class RunLoader:
    def __init__(self, layout: Layout, draft: Draft, archive: Archive, journal: Journal) -> None:
        self._layout, self._draft, self._archive, self._journal = layout, draft, archive, journal
        self.refused: dict[str, str] = {}
        """What will be refused again at the next refresh, and why."""
        self._loaded = loaded_listings(draft)
        self._archived = archived_listings(archive, lambda path, reason: journal.say("warning", path, reason))
        self.known = {**self._archived, **self._loaded}
        outdated = draft.rows("SELECT simulation FROM simulations WHERE reader_version < ?", READER_VERSION)
        self._outdated = {row["simulation"] for row in outdated}
        self._settled: dict[str, Listing] = {}

    def load_all(self, found: Search) -> None:
        # Of runs that share a name, the inbox's comes first, and among those the one that is loaded.
        for run in sorted(found.in_inbox, key=lambda run: (not self._is_known_there(run), -len(run.files))):
            self._consider(run, stays=True)
        for run in sorted(found.offered, key=lambda run: -len(run.files)):
            self._consider(run, stays=False)
        for run in found.followed:
            if printable(run.name) not in self._settled:
                self._consider(run, stays=True)
        for name, listing in list(self.known.items()):
            if name in self.known and self._needs_reading(name):
                self._load(listing, stays=True)
        for run in found.without_output:
            advice = (
                "slices cannot be placed without their run's .smv file. Put it beside them."
                if "slice" in run.files.values()
                else "there is no output beside it. Keep it with its run's _devc.csv, _hrr.csv and slices."
            )
            self._journal.say("warning", self._layout.shown(next(iter(run.files))), advice)

    def _is_known_there(self, run: FoundRun) -> bool:
        return run.name in self.known and self.known[run.name].folder == self._layout.shown(run.folder)

    def _needs_reading(self, name: str) -> bool:
        return name not in self._loaded or name in self._outdated

    def _consider(self, run: FoundRun, stays: bool) -> None:
        before = self.known.get(printable(run.name))
        try:
            listing = listing_of(self._layout, run, before, lambda name: self._journal.progress(f"Reading {name}"))
        except OSError as error:
            self._refuse(self._layout.shown(run.folder / run.name), _unreadable(error), stays)
            return
        first = self._settled.get(listing.name)
        if before and not first and before.folder != listing.folder and listing.is_less_than(before):
            first = before
        # A fuller copy may take the place of a partial one, but one from outside would lose it again to the inbox's.
        if first and not (stays and first.is_less_than(listing)):
            if not listing.is_part_of(first):
                advice = "Give one of them another CHID, in its files' names too, or take it away."
                self._refuse(listing.shown, f"{first.folder} holds another run named {listing.name}. {advice}", stays)
            elif not stays:
                self._journal.say("info", listing.shown, f"already loaded, from {first.folder}; nothing changes.")
            return
        self._settled[listing.name] = listing
        if before is None or listing != before or self._needs_reading(listing.name):
            self._load(listing, stays or (before is not None and before.folder == listing.folder))
        else:
            self._renew(listing, before)
            if not stays:
                self._journal.say("info", listing.shown, "already loaded; nothing changes.")

    def _renew(self, listing: Listing, before: Listing) -> None:
        """Fill an archive that was lost, and note new dates of large files, lest each status hash them again."""
        is_held = all(self._archive.locate(listing.files[name].file_sha256) for name in listing.origins)
        if not is_held or self._archived.get(listing.name) != listing:
            archive_run(self._archive, listing, None)
        touched = (
            file for name, file in listing.files.items() if file.changed_at_ns != before.files[name].changed_at_ns
        )
        if sum(file.size_bytes for file in touched) > _SLOW_TO_HASH_BYTES:
            store_files(self._draft, listing)

    def _load(self, listing: Listing, stays: bool) -> None:
        self._journal.progress(f"Reading {listing.shown}")
        try:
            run = read_run([self._file(listing, name) for name in listing.files])
        except RunFileRefusedError as error:
            self._refuse(f"{listing.folder}/{error.file}", str(error), stays)
        except WarehouseError as error:
            self._refuse(listing.shown, str(error), stays)
        except OSError as error:
            self._refuse(listing.shown, _unreadable(error), stays)
        except (Exception, pl.exceptions.PanicException) as error:
            self._refuse(listing.shown, unexpected(error), stays)
        else:
            self._store(listing, run)

    def _store(self, listing: Listing, run: Run) -> None:
        before = self.known.get(listing.name)
        with ThreadPoolExecutor(1) as beside:
            archived = beside.submit(lambda: not listing.origins or archive_run(self._archive, listing, before))
            store_run(self._draft, listing, run, self._journal.progress)
        if not archived.result():
            self._journal.say("warning", listing.shown, "a file was rewritten while it was read. Refresh again.")
        for other in [other for other in self.known.values() if other.is_absorbed_by(listing)]:
            remove_simulation(self._draft, other.name)
            del self.known[other.name]
            self._journal.say("info", other.shown, f"its files are now part of the simulation {listing.name}.")
        self._loaded[listing.name] = self.known[listing.name] = listing
        self._outdated.discard(listing.name)
        self._journal.loaded.append(listing.name)
        self._journal.say("info", listing.shown, f"read the simulation {listing.name}: {_contents(run)}.")
        if before and before.folder != listing.folder and not before.is_part_of(listing):
            run.warnings.append(f"it replaces the simulation of the same name from {before.folder}.")
        elif before and (gone := [name for name in before.files if name not in listing.files]):
            run.warnings.append(f"it is taken for a new run, so the earlier {some_of(gone)} is no longer loaded.")
        self._journal.say_once("warning", listing.shown, *run.warnings)

    def _file(self, listing: Listing, name: str) -> RunFile:
        file = listing.files[name]
        path = listing.origins.get(name) or self._archive.verified(file.file_sha256)[0]
        return RunFile(name, file.content, path, file.size_bytes)

    def _refuse(self, shown: str, reason: str, stays: bool) -> None:
        if shown not in self.refused:
            self._journal.say("error", shown, reason)
        if stays:
            self.refused[shown] = reason


def _unreadable(error: OSError) -> str:
    return f"{error.filename} cannot be read ({error.strerror}). Check its permissions."


def _contents(run: Run) -> str:
    counts = (
        (run.series.height, "series", "series"),
        (len(run.slices), "slice", "slices"),
        (run.occupants.height, "occupant", "occupants"),
    )
    held = ", ".join(f"{count:,} {one if count == 1 else many}" for count, one, many in counts if count)
    return "no output yet" if run.facts["end_s"] is None else f"{held}, up to {run.facts['end_s']:g} s"
