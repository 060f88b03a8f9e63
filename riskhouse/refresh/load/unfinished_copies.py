"""Files that are still being copied. Half an export would withdraw incidents, so they are left for next time."""

import time
from collections.abc import Collection, Iterable
from pathlib import Path

from riskhouse.messages import msg
from riskhouse.refresh.load.open_files import Writer, writers_of
from riskhouse.workspace.fingerprints import Fingerprint, fingerprint_of

SETTLE_S = 0.5
"""How long a file must have been left alone. A refresh waits for that, so a file just copied is loaded."""
STILL_BEING_WRITTEN = msg("load.still_being_written", "it is still being written, so it is left for the next refresh.")

# A program that holds a file open this long without a change is taken to be done with it.
_STALLED_COPY_S, _STALLED_EDITOR_S = 900, 60
_BESIDE_A_PLACEHOLDER = (".part", ".crdownload")


class UnfinishedCopies:
    """One refresh's view of which files are at rest."""

    def __init__(self, settle_s: float | None = None) -> None:
        self._settle_s = SETTLE_S if settle_s is None else settle_s
        self._first_seen: dict[Path, Fingerprint | None] = {}
        self._is_open: dict[Path, bool] = {}
        self.were_found = False

    def glance_at(self, paths: Iterable[Path]) -> None:
        """Take the files' first fingerprints. The earlier that is done, the surer it is that a change is noticed."""
        for path in paths:
            if path not in self._first_seen:
                self._first_seen[path] = fingerprint_of(path)

    def among(self, paths: Collection[Path], *, explicit: bool = False) -> list[Path]:
        """The files among these that are open for writing, or have changed since they were first seen.

        A file that the user names is `explicit`: it is not waited for, and an editor may hold it.
        """
        self.glance_at(paths)
        unchecked = {
            path: fingerprint for path in paths if path not in self._is_open and (fingerprint := self._first_seen[path])
        }
        if unchecked and not explicit:
            time.sleep(max(0, self._settle_s - max(0, min(fingerprint.age_s for fingerprint in unchecked.values()))))
        writers = writers_of([path for path, fingerprint in unchecked.items() if fingerprint.age_s < _STALLED_COPY_S])
        for path, fingerprint in unchecked.items():
            self._is_open[path] = _is_writing(writers.get(path), fingerprint, explicit) or _is_placeholder(
                path, fingerprint
            )
        found = [path for path in paths if self._is_open.get(path) or fingerprint_of(path) != self._first_seen[path]]
        self.were_found |= bool(found)
        return found


def _is_writing(writer: Writer | None, fingerprint: Fingerprint, explicit: bool) -> bool:
    return writer is not None and (not writer.also_reads or (fingerprint.age_s < _STALLED_EDITOR_S and not explicit))


def _is_placeholder(path: Path, fingerprint: Fingerprint) -> bool:
    """Whether this is the empty file with which a browser reserves the name of a download."""
    return not fingerprint.size_bytes and any(
        fingerprint_of(Path(f"{path}{ending}")) for ending in _BESIDE_A_PLACEHOLDER
    )
