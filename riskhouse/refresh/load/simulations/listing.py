"""The list of a run's files with their hashes: what says that a run has changed, and how the archive knows it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from riskhouse.ingest.fds.folder import FoundRun
from riskhouse.ingest.fds.run_file import Content
from riskhouse.text import printable
from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.archive import Archive, sha256_of, sha256_of_file
from riskhouse.warehouse.reading import Reader
from riskhouse.workspace.fingerprints import known_hashes, stable_fingerprint_of
from riskhouse.workspace.layout import Layout


@dataclass(frozen=True)
class ListedFile:
    """One file of a run, with the columns of `simulation_files`."""

    content: Content
    file_sha256: str
    size_bytes: int
    changed_at_ns: int = field(compare=False)


@dataclass(frozen=True)
class Listing:
    """One version of a run: its name, its folder, and its files by name."""

    name: str
    folder: str
    files: Mapping[str, ListedFile]
    origins: Mapping[str, Path] = field(default_factory=dict, compare=False)
    """Where the files are now. The archive has the others."""

    @property
    def shown(self) -> str:
        return f"{self.folder}/{self.name}"

    @property
    def content_sha256(self) -> str:
        return sha256_of(json.dumps({name: file.file_sha256 for name, file in sorted(self.files.items())}).encode())

    def is_part_of(self, other: "Listing") -> bool:
        return all(other.files.get(name) == file for name, file in self.files.items())

    def is_less_than(self, other: "Listing") -> bool:
        """Whether this holds only some of the other's files, as a partial copy does."""
        return len(self.files) < len(other.files) and self.is_part_of(other)

    def is_absorbed_by(self, other: "Listing") -> bool:
        """Whether another run now has all its files, as when x_2_devc.csv joins x_1_devc.csv, a run until then."""
        return self.name != other.name and self.folder == other.folder and self.files.keys() <= other.files.keys()


def listing_of(layout: Layout, run: FoundRun, before: Listing | None, on_hashing: Callable[[str], None]) -> Listing:
    """The listing of a run as it is on disk.

    Only a file whose size or date has moved is read. One that was taken away stays, unless the run is a new one.
    """
    folder = layout.shown(run.folder)
    earlier = before.files if before and before.folder == folder else {}
    origins = {printable(path.name): path for path in run.files}
    files, hashes = {}, known_hashes(layout)
    for name, path in origins.items():
        stat = path.stat()
        size_bytes, changed_at_ns = stat.st_size, max(stat.st_mtime_ns, stat.st_ctime_ns)
        if (known := earlier.get(name)) and (known.size_bytes, known.changed_at_ns) == (size_bytes, changed_at_ns):
            files[name] = known
        else:
            fingerprint = stable_fingerprint_of(path)
            if not (fingerprint and fingerprint.size_bytes == size_bytes):  # it is growing
                fingerprint = None
            if not (sha256 := fingerprint and hashes.cached(path)):
                on_hashing(name)
                hashes.add(path, fingerprint, sha256 := sha256_of_file(path, size_bytes))
            files[name] = ListedFile(run.files[path], sha256, size_bytes, changed_at_ns)
    remaining = {name: file for name, file in earlier.items() if name in files}
    # Only output that is still there, unchanged or grown, shows that it is the same run. An input may be run twice.
    if (
        len(remaining) < len(earlier)
        and any(file.content != "input" for file in remaining.values())
        and all(
            files[name] == file or sha256_of_file(origins[name], file.size_bytes) == file.file_sha256
            for name, file in remaining.items()
        )
    ):
        files = {**earlier, **files}
    return Listing(printable(run.name), folder, files, origins)


def loaded_listings(reader: Reader) -> dict[str, Listing]:
    """The listing of each run in the warehouse, by name."""
    files: dict[tuple[str, str], dict[str, ListedFile]] = {}
    for row in reader.rows(
        "SELECT folder, f.* EXCLUDE run_id FROM simulation_files f JOIN simulations USING (simulation) ORDER BY f.rowid"
    ):
        run, name = (row.pop("simulation"), row.pop("folder")), row.pop("file")
        files.setdefault(run, {})[name] = ListedFile(**row)
    return {name: Listing(name, folder, listed) for (name, folder), listed in files.items()}


def archived_listings(archive: Archive, on_damage: Callable[[str, str], None]) -> dict[str, Listing]:
    """The last listing of each run in the archive, by name."""
    latest: dict[str | None, tuple[str, str]] = {}
    for arrival in archive.arrivals:
        if arrival.role == "simulation":
            latest.pop(arrival.source, None)
            latest[arrival.source] = arrival.path, arrival.sha256
    listings: dict[str, Listing] = {}
    for path, sha256 in latest.values():
        try:
            fields = json.loads(archive.read(sha256))
        except WarehouseError as error:
            on_damage(path, str(error))
            continue
        files = {file: ListedFile(**listed) for file, listed in fields["files"].items()}
        listing = Listing(fields["name"], fields["folder"], files)
        listings = {other: kept for other, kept in listings.items() if not kept.is_absorbed_by(listing)}
        listings[listing.name] = listing
    return listings


def archive_run(archive: Archive, listing: Listing, before: Listing | None) -> bool:
    """Archive a run's files and its listing. Returns False if a file was rewritten since it was listed."""
    for name, path in listing.origins.items():
        file = listing.files[name]
        if not (archive.locate(file.file_sha256) or archive.keep(path, file.file_sha256, file.size_bytes)):
            return False
        if before and (earlier := before.files.get(name)):
            archive.fold(earlier.file_sha256, earlier.size_bytes, into=file.file_sha256)
    archive.record(
        {f"{listing.folder}/{name}": listing.files[name].file_sha256 for name in listing.origins}, "simulation_file"
    )
    files = {name: asdict(file) for name, file in listing.files.items()}
    document = json.dumps({"name": listing.name, "folder": listing.folder, "files": files})
    # Marked as confirmed, since a return to an earlier folder must make a line although nothing there has changed.
    archive.add(document.encode(), listing.shown, "simulation", listing.name, confirmed=True)
    return True
