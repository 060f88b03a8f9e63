"""Data files go into the archive and the draft warehouse."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from riskhouse.ingest import FileRefusedError, OtherLayoutError
from riskhouse.ingest.formats import built_in
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.explicit_files import ExplicitFiles
from riskhouse.refresh.load.file_register import FileRegister
from riskhouse.refresh.load.reader_choice import Attempt, Failure, Readers
from riskhouse.refresh.load.simulations.intake import load_simulations
from riskhouse.refresh.load.sources import store_sources, traits_by_name
from riskhouse.refresh.load.unfinished_copies import LEFT, UnfinishedCopies
from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.archive import Archive, Arrival, sha256_of
from riskhouse.warehouse.publishing import Draft
from riskhouse.workspace.files import read_bytes
from riskhouse.workspace.fingerprints import firm_fingerprint_of, known_hashes
from riskhouse.workspace.layout import Layout, files_under
from riskhouse.workspace.settings import Settings


class Loader:
    def __init__(self, layout: Layout, draft: Draft, archive: Archive, journal: Journal, settings: Settings) -> None:
        self._layout, self._draft, self._archive, self._journal = layout, draft, archive, journal
        self._settings = settings
        self._register = FileRegister(draft, journal)
        self._readers = Readers(settings, self._register, journal)
        self._failures: list[tuple[str, str, Failure, bool]] = []
        self.refused: dict[str, str] = {}
        """The workspace's own files that cannot be loaded, and why."""

    def load_all(self, explicit: ExplicitFiles, copies: UnfinishedCopies) -> None:
        named = [file for path in explicit.paths for file in self._expand(path)]
        inbox = {self._layout.shown(path): path for path in self._layout.inbox_files()}
        offered = {self._layout.shown(path): path for path in named}
        taken, self.refused = load_simulations(
            self._layout, self._draft, self._archive, self._journal, inbox, offered, copies
        )
        downloads = {
            self._layout.shown(path): (path, source)
            for source in self._settings.fetched
            if traits_by_name(self._settings, source)
            for path in self._layout.downloaded(source)
        }
        copies.among([path for shown, path in inbox.items() if shown not in offered])
        for shown, path in inbox.items():
            if shown not in offered and shown not in taken:
                self._load(shown, path, ExplicitFiles(), copies, stays=True)
        for shown, (path, source) in downloads.items():
            if shown not in offered:
                self._load(shown, path, ExplicitFiles(source=source), copies, stays=True)
        for shown, path in offered.items():
            if shown in downloads:
                self._load(
                    shown, path, replace(explicit, source=explicit.source or downloads[shown][1]), copies, stays=True
                )
            elif shown not in taken:
                self._load(shown, path, explicit, copies, stays=shown in inbox)
        self.load_archived()

    def load_archived(self) -> None:
        """Load what the archive holds and the warehouse lacks, and decide which rows are current."""
        self._catch_up_with_archive()
        for source in sorted(self._register.touched):
            if traits := traits_by_name(self._settings, source):
                self._register.settle(traits)
        store_sources(self._draft, self._register, self._settings, self._tell_of_failures(), self._journal)
        self._register.store()

    def _expand(self, path: Path) -> list[Path]:
        found = files_under(path) if path.is_dir() else [path]
        if not found:
            self._journal.say("error", self._layout.shown(path), "the folder holds no file. Check its name.")
        return found

    def _load(self, shown: str, path: Path, explicit: ExplicitFiles, copies: UnfinishedCopies, stays: bool) -> None:
        def is_left() -> bool:
            if unfinished := copies.among([path], vouched_for=bool(explicit.paths or explicit.source)):
                if stays:
                    self._journal.say("waiting", shown, f"it {LEFT}")
                else:  # no later refresh would come back to it
                    self._refuse(shown, "it is still being written. Ingest it again once it is whole.", stays)
            return bool(unfinished)

        if is_left():
            return
        hashes, content = known_hashes(self._layout), cache(partial(read_bytes, path))
        # Of a file that is known, and safe in the archive, nothing is read unless a source asks for it.
        sha256 = hashes.recalled(path) or ""
        is_kept = hashes.if_readable(self._layout.archive / sha256) == sha256
        try:
            if not is_kept:
                stamp = firm_fingerprint_of(path)
                sha256 = sha256_of(content())
                hashes.note(path, stamp, sha256)
        except FileRefusedError as error:
            self._refuse(shown, str(error), stays)
            return
        names = [(arrival.path, arrival.source) for arrival in self._arrivals(sha256)]
        if explicit.source or shown not in dict(names):
            names.append((shown, explicit.source))
        attempt = self._readers.read(shown, sha256, content, names, is_offered=True)
        if is_left():
            return
        sources = [*(traits.source for traits, _ in attempt.readings), *self._register.readings(sha256)]
        if sources:
            # The manifest names a source where the file's name would not lead to it again.
            candidates = (dict(names)[shown], *filter(built_in, sources))
            fixed = next((source for source in candidates if source in sources), None)
            if is_kept:
                self._archive.record({shown: sha256}, "data", fixed, explicit.confirm)
            else:
                self._archive.add(content(), shown, "data", fixed, explicit.confirm)
            if fixed and fixed not in (arrival.source for arrival in self._arrivals(sha256)):
                self._archive.record({f"{shown} --source {fixed}": sha256}, "data", fixed)
        for file in self._register.readings(sha256).values():
            is_news = attempt.readings or attempt.failures or self._register.renew(shown, file, self._arrivals(sha256))
            if explicit.paths and not is_news and file["state"] == "current":
                self._journal.say("info", shown, f"already loaded, as {file['file']}; nothing changes.")
            elif explicit.paths and not is_news:
                self._register.touch(shown, file)  # so that the user hears why it is not in use
        self._take(shown, sha256, attempt, stays)

    def _catch_up_with_archive(self) -> None:
        """Load what a lost warehouse or a killed refresh left behind, and what another reader or mapping read."""
        by_content: dict[str, list[Arrival]] = {}
        for arrival in self._archive.arrivals:
            if arrival.role == "data":
                by_content.setdefault(arrival.sha256, []).append(arrival)
        for sha256, arrivals in by_content.items():
            names = [(arrival.path, arrival.source) for arrival in arrivals]
            content = cache(partial(_read_archived, self._archive.read, sha256))
            self._take(arrivals[0].name, sha256, self._readers.read(arrivals[0].name, sha256, content, names), True)
            claimed = self._readers.sources_for(sha256, names)
            for source, file in self._register.readings(sha256).items():
                if source in claimed or self._settings.problems:
                    self._register.renew(arrivals[0].name, file, arrivals)
                else:
                    self._register.unmap(file)
        for file in self._register.all():
            is_orphan = file["state"] != "unmapped" and not traits_by_name(self._settings, file["source"])
            if is_orphan and not self._settings.problems:  # its archive is lost too
                self._register.unmap(file)

    def _take(self, shown: str, sha256: str, attempt: Attempt, stays: bool) -> None:
        for traits, export in attempt.readings:
            self._register.insert(shown, self._arrivals(sha256), traits, export)
        self._failures += [(shown, sha256, failure, stays) for failure in attempt.failures]

    def _tell_of_failures(self) -> dict[str, str]:
        """Only now is it known which files matter. Returns the sources whose rows in use are out of date."""
        problems = {}
        for shown, sha256, (source, error), stays in self._failures:
            readings = self._register.readings(sha256)
            state = readings[source]["state"] if source in readings else None
            in_use = [file for file in self._register.all() if (file["source"], file["state"]) == (source, "current")]
            mapping, arrivals = self._settings.mappings.get(source or ""), self._arrivals(sha256)
            is_older = arrivals and any(file["arrived_at"] > arrivals[-1].arrived_at for file in in_use)
            if state in ("superseded", "dismissed") or (state is None and mapping and mapping.replaces and is_older):
                continue
            reason = f"as {source}: {error}" if mapping else str(error)
            if state is None and readings and isinstance(error, OtherLayoutError):
                # Two patterns match its name, and it is the other's.
                self._journal.say("warning", shown, *[reason] * (not in_use))
                continue
            if (
                mapping
                and state is None
                and arrivals
                and not any(self._archive.last_seen_at(one.path) == sha256 for one in arrivals)
            ):
                # Nobody can mend a version that has since been saved over.
                self._journal.say("warning", shown, f"an earlier version of it does not count, {reason}")
                continue
            self._refuse(shown, reason, stays)
            if source and state == "current":
                problems[source] = f"{shown} could not be read again: {error}"
        return problems

    def _refuse(self, shown: str, reason: str, stays: bool) -> None:
        self._journal.say("error", shown, reason)
        if stays:
            first_paragraph = reason.partition("\n\n")[0]
            self.refused[shown] = f"{self.refused.get(shown, '')} {first_paragraph}".strip()

    def _arrivals(self, sha256: str) -> list[Arrival]:
        return [arrival for arrival in self._archive.arrivals if (arrival.sha256, arrival.role) == (sha256, "data")]


def _read_archived(read: Callable[[str], bytes], sha256: str) -> bytes:
    try:
        return read(sha256)
    except WarehouseError as error:
        raise FileRefusedError(str(error)) from None
