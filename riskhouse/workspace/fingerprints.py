"""File fingerprints, which show without reading a file that it is unchanged, and a cache of hashes built on them."""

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
        """Seconds since the last change. A copy can be given any mtime, but on Windows there is nothing better."""
        return time.time() - (max(self.mtime_ns, self.ctime_ns) if sys.platform == "win32" else self.ctime_ns) / 1e9

    @property
    def is_firm(self) -> bool:
        """Whether any further change would show. One within the same tick of the file system's clock would not."""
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


class HashCache:
    """Files' SHA-256 hashes by fingerprint, cached while the process lives. Only a refresh saves them to disk."""

    def __init__(self, state_file: Path) -> None:
        self._state_file = state_file
        self._state_fingerprint: Fingerprint | None = None
        self._known: dict[str, tuple[Fingerprint, str]] = {}

    def cached(self, path: Path) -> str | None:
        """A file's cached hash; None if there is none, or the file has changed since."""
        if (state_fingerprint := fingerprint_of(self._state_file)) != self._state_fingerprint:
            with suppress(TypeError, ValueError):
                self._known |= {
                    name: (Fingerprint(*at), sha256) for name, (at, sha256) in read_state(self._state_file).items()
                }
            self._state_fingerprint = state_fingerprint
        fingerprint, sha256 = self._known.get(str(path), (None, None))
        return sha256 if fingerprint == fingerprint_of(path) else None

    def of(self, path: Path) -> str:
        """A file's hash, from the cache if it is unchanged. Raises OSError."""
        if sha256 := self.cached(path):
            return sha256
        fingerprint = stable_fingerprint_of(path)
        sha256 = sha256_of_file(path)
        self.add(path, fingerprint, sha256)
        return sha256

    def if_readable(self, path: Path) -> str | None:
        """A file's hash; None if it is missing or cannot be read."""
        try:
            return self.of(path) if path.is_file() else None
        except OSError:
            return None

    def add(self, path: Path, fingerprint: Fingerprint | None, sha256: str) -> None:
        """Cache a hash, unless the file has changed. `fingerprint` is the stable one from before it was read."""
        if fingerprint and fingerprint == fingerprint_of(path):
            self._known[str(path)] = fingerprint, sha256

    def write_down(self) -> None:
        """Save the hashes of the files that are unchanged, for other processes."""
        self._known = {
            name: known for name, known in dict(self._known).items() if known[0] == fingerprint_of(Path(name))
        }
        write_state(
            self._state_file, {name: [list(fingerprint), sha256] for name, (fingerprint, sha256) in self._known.items()}
        )


def stable_fingerprint_of(path: Path) -> Fingerprint | None:
    """A file's fingerprint; None if the file is missing, or so new that a change could go unnoticed."""
    return fingerprint if (fingerprint := fingerprint_of(path)) and fingerprint.is_firm else None


def known_hashes(layout: Layout) -> HashCache:
    return _hash_cache(layout.state_folder / "hashes.json")


_hash_cache = lru_cache(maxsize=8)(HashCache)
