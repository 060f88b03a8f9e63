"""Runs are loaded where they are new, have grown or changed, or are missing from the warehouse."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl

from riskhouse.ingest.fds.folder import FoundRun
from riskhouse.ingest.fds.run import READER_VERSION, Run, RunFileRefusedError, read_run
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.messages import joined, msg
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
from riskhouse.text import listing as listed
from riskhouse.text import printable, unexpected
from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.simulation_removal import remove_simulation
from riskhouse.workspace.layout import Layout

_SLOW_TO_HASH_BYTES = 64 * 2**20
_NO_SMV_FILE = msg(
    "simulation.no_smv_file", "slices cannot be placed without their run's .smv file. Put it beside them."
)
_NO_OUTPUT = msg(
    "simulation.input_alone", "there is no output beside it. Keep it with its run's _devc.csv, _hrr.csv and slices."
)
_ALREADY_LOADED = msg("simulation.already_loaded", "already loaded; nothing changes.")
_REWRITTEN = msg("simulation.rewritten.refresh_again", "a file was rewritten while it was read. Refresh again.")


class RunLoader:
    """Loads one refresh's simulations. A run is `tracked` if later refreshes will meet it again."""

    def __init__(self, layout: Layout, draft: Draft, archive: Archive, journal: Journal) -> None:
        self._layout, self._draft, self._archive, self._journal = layout, draft, archive, journal
        self.refused: dict[str, str] = {}
        """The runs and files that the next refresh will refuse again, and why."""
        self._loaded = loaded_listings(draft)
        self._archived = archived_listings(archive, lambda path, reason: journal.say("warning", path, reason))
        self.known = {**self._archived, **self._loaded}
        outdated = draft.rows("SELECT simulation FROM simulations WHERE reader_version < ?", READER_VERSION)
        self._outdated = {row["simulation"] for row in outdated}
        self._chosen: dict[str, Listing] = {}

    def load_all(self, found: Search) -> None:
        # Of runs that share a name, the inbox's comes first, and among those the one that is loaded.
        for run in sorted(found.in_inbox, key=lambda run: (not self._is_known_there(run), -len(run.files))):
            self._load_if_changed(run, tracked=True)
        for run in sorted(found.explicit, key=lambda run: -len(run.files)):
            self._load_if_changed(run, tracked=False)
        for run in found.followed:
            if printable(run.name) not in self._chosen:
                self._load_if_changed(run, tracked=True)
        for name, listing in list(self.known.items()):
            if name in self.known and self._needs_reading(name):
                self._load(listing, tracked=True)
        for run in found.without_output:
            advice = _NO_SMV_FILE if "slice" in run.files.values() else _NO_OUTPUT
            self._journal.say("warning", self._layout.shown(next(iter(run.files))), advice)

    def _is_known_there(self, run: FoundRun) -> bool:
        return run.name in self.known and self.known[run.name].folder == self._layout.shown(run.folder)

    def _needs_reading(self, name: str) -> bool:
        return name not in self._loaded or name in self._outdated

    def _load_if_changed(self, run: FoundRun, tracked: bool) -> None:
        before = self.known.get(printable(run.name))
        try:
            listing = listing_of(self._layout, run, before, lambda name: self._journal.progress(f"Reading {name}"))
        except OSError as error:
            self._refuse(self._layout.shown(run.folder / run.name), _unreadable(error), tracked)
            return
        first = self._chosen.get(listing.name)
        if before and not first and before.folder != listing.folder and listing.is_less_than(before):
            first = before
        # A fuller copy may take the place of a partial one, but one from outside would lose it again to the inbox's.
        if first and not (tracked and first.is_less_than(listing)):
            if not listing.is_part_of(first):
                reason = msg(
                    "simulation.name_taken",
                    "{folder} holds another run named {name}. "
                    "Give one of them another CHID, in its files' names too, or take it away.",
                    folder=first.folder,
                    name=listing.name,
                )
                self._refuse(listing.shown, reason, tracked)
            elif not tracked:
                text = msg(
                    "simulation.already_loaded_from",
                    "already loaded, from {folder}; nothing changes.",
                    folder=first.folder,
                )
                self._journal.say("info", listing.shown, text)
            return
        self._chosen[listing.name] = listing
        if before is None or listing != before or self._needs_reading(listing.name):
            self._load(listing, tracked or (before is not None and before.folder == listing.folder))
        else:
            self._renew(listing, before)
            if not tracked:
                self._journal.say("info", listing.shown, _ALREADY_LOADED)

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

    def _load(self, listing: Listing, tracked: bool) -> None:
        self._journal.progress(f"Reading {listing.shown}")
        try:
            run = read_run([self._file(listing, name) for name in listing.files])
        except RunFileRefusedError as error:
            self._refuse(f"{listing.folder}/{error.file}", str(error), tracked)
        except WarehouseError as error:
            self._refuse(listing.shown, str(error), tracked)
        except OSError as error:
            self._refuse(listing.shown, _unreadable(error), tracked)
        except (Exception, pl.exceptions.PanicException) as error:
            self._refuse(listing.shown, unexpected(error), tracked)
        else:
            self._store(listing, run)

    def _store(self, listing: Listing, run: Run) -> None:
        before = self.known.get(listing.name)
        with ThreadPoolExecutor(1) as background:
            archived = background.submit(lambda: not listing.origins or archive_run(self._archive, listing, before))
            store_run(self._draft, listing, run, self._journal.progress)
        if not archived.result():
            self._journal.say("warning", listing.shown, _REWRITTEN)
        for other in [other for other in self.known.values() if other.is_absorbed_by(listing)]:
            remove_simulation(self._draft, other.name)
            del self.known[other.name]
            text = msg("simulation.absorbed", "its files are now part of the simulation {name}.", name=listing.name)
            self._journal.say("info", other.shown, text)
        self._loaded[listing.name] = self.known[listing.name] = listing
        self._outdated.discard(listing.name)
        self._journal.loaded.append(listing.name)
        text = msg(
            "simulation.read", "read the simulation {name}: {contents}.", name=listing.name, contents=_contents(run)
        )
        self._journal.say("info", listing.shown, text)
        if before and before.folder != listing.folder and not before.is_part_of(listing):
            run.warnings.append(
                msg(
                    "simulation.replaces_namesake",
                    "it replaces the simulation of the same name from {folder}.",
                    folder=before.folder,
                )
            )
        elif before and (gone := [name for name in before.files if name not in listing.files]):
            run.warnings.append(
                msg(
                    "simulation.taken_for_new_run",
                    "it is taken for a new run, so the earlier {files} is no longer loaded.",
                    files=listed(gone, 4),
                )
            )
        self._journal.say_once("warning", listing.shown, *run.warnings)

    def _file(self, listing: Listing, name: str) -> RunFile:
        file = listing.files[name]
        path = listing.origins.get(name) or self._archive.verified(file.file_sha256)[0]
        return RunFile(name, file.content, path, file.size_bytes)

    def _refuse(self, shown: str, reason: str, tracked: bool) -> None:
        if shown not in self.refused:
            self._journal.say("error", shown, reason)
        if tracked:
            self.refused[shown] = reason


def _unreadable(error: OSError) -> str:
    return msg(
        "simulation.file.unreadable",
        "{file} cannot be read ({os_error}). Check its permissions.",
        file=error.filename,
        os_error=error.strerror,
    )


def _contents(run: Run) -> str:
    """What a run holds, as "3 series, 1 slice, up to 600 s"."""
    if run.facts["end_s"] is None:
        return msg("simulation.contents.nothing", "no output yet")
    series, slices, occupants = run.series.height, len(run.slices), run.occupants.height
    one_slice = msg("simulation.contents.one_slice", "1 slice")
    one_occupant = msg("simulation.contents.one_occupant", "1 occupant")
    counts = (
        (series, msg("simulation.contents.series", "{count:,} series", count=series)),
        (slices, one_slice if slices == 1 else msg("simulation.contents.slices", "{count:,} slices", count=slices)),
        (
            occupants,
            one_occupant
            if occupants == 1
            else msg("simulation.contents.occupants", "{count:,} occupants", count=occupants),
        ),
    )
    held = joined((text for count, text in counts if count), ", ")
    return msg("simulation.contents.up_to", "{contents}, up to {end_s:g} s", contents=held, end_s=run.facts["end_s"])
