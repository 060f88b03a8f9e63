"""Tell that a file is as it was, and so what its hash is, without reading it."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from riskhouse.warehouse.archive import sha256_of_file
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.state_files import read_state, write_state

_FINE_TICK_S, _COARSE_TICK_S = 0.05, 2.0  # FAT counts in steps of two seconds


class Fingerprint(NamedTuple):
    size_bytes: int
    mtime_ns: int
    ctime_ns: int
    inode: int

    @property
    def age_s(self) -> float:
        """Since the last change. A copy can be given any mtime, but on Windows there is nothing better."""
        return time.time() - (max(self.mtime_ns, self.ctime_ns) if sys.platform == "win32" else self.ctime_ns) / 1e9

    @property
    def is_firm(self) -> bool:
        """Another change within the same tick of the file system's clock would leave the stamp as it is."""
        return self.age_s > (_FINE_TICK_S if self.ctime_ns % 10**7 else _COARSE_TICK_S)


Fingerprints = dict[str, Fingerprint | None]


def fingerprints_of(paths: Iterable[Path]) -> Fingerprints:
    return {str(path): fingerprint_of(path) for path in paths}


def everything_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = set(folders) - {"__pycache__"}
        yield from (Path(parent, name) for name in (*names, *folders))


def fingerprint_of(path: Path) -> Fingerprint | None:
    try:
        stat = path.stat()
    except (OSError, ValueError):
        return None
    return Fingerprint(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino)


class KnownHashes:
    """Remembered while the process lives. Only a refresh writes them down."""

    def __init__(self, notes: Path) -> None:
        self._notes = notes
        self._notes_stamp: Fingerprint | None = None
        self._known: dict[str, tuple[Fingerprint, str]] = {}

    def recalled(self, path: Path) -> str | None:
        if (notes_stamp := fingerprint_of(self._notes)) != self._notes_stamp:
            with suppress(TypeError, ValueError):
                self._known |= {
                    name: (Fingerprint(*at), sha256) for name, (at, sha256) in read_state(self._notes).items()
                }
            self._notes_stamp = notes_stamp
        stamp, sha256 = self._known.get(str(path), (None, None))
        return sha256 if stamp == fingerprint_of(path) else None

    def of(self, path: Path) -> str:
        """Raises OSError."""
        if sha256 := self.recalled(path):
            return sha256
        stamp = firm_fingerprint_of(path)
        sha256 = sha256_of_file(path)
        self.note(path, stamp, sha256)
        return sha256

    def if_readable(self, path: Path) -> str | None:
        try:
            return self.of(path) if path.is_file() else None
        except OSError:
            return None

    def note(self, path: Path, stamp: Fingerprint | None, sha256: str) -> None:
        """`stamp` is the firm one from before the file was read."""
        if stamp and stamp == fingerprint_of(path):
            self._known[str(path)] = stamp, sha256

    def write_down(self) -> None:
        self._known = {
            name: known for name, known in dict(self._known).items() if known[0] == fingerprint_of(Path(name))
        }
        write_state(self._notes, {name: [list(stamp), sha256] for name, (stamp, sha256) in self._known.items()})


def firm_fingerprint_of(path: Path) -> Fingerprint | None:
    return stamp if (stamp := fingerprint_of(path)) and stamp.is_firm else None


def known_hashes(layout: Layout) -> KnownHashes:
    return _known_hashes(layout.state_folder / "hashes.json")


_known_hashes = lru_cache(maxsize=8)(KnownHashes)
