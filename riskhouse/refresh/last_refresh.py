"""What the last finished refresh had seen: riskhouse's own code, and how much of the archive.

The warehouse alone cannot tell, since a refresh that changes no result publishes no run.
"""

import json
import sys
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from riskhouse.warehouse.archive import Archive, Arrival, sha256_of
from riskhouse.warehouse.reading import Reader
from riskhouse.workspace.fingerprints import everything_under, fingerprints_of
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.state_files import read_state, write_state


def _are_models_loaded() -> bool:
    return "riskhouse.models.studies" in sys.modules


def _mark_of_code() -> str:
    """A hash of the fingerprints of riskhouse's files and of the library folders, which any upgrade changes."""
    own = (path for path in everything_under(Path(str(files("riskhouse")))) if path.suffix)
    libraries = (Path(folder) for folder in sys.path if folder.endswith("-packages"))
    return sha256_of(json.dumps([sys.version, fingerprints_of([*own, *libraries])], sort_keys=True).encode())


CODE_MARK = None if _are_models_loaded() else _mark_of_code()
"""None if the models were imported earlier, and so may be other than those on the disk now."""


def may_spare_imports() -> bool:
    return bool(CODE_MARK) and not _are_models_loaded()


def note_finished(layout: Layout, archive: Archive, published_at: datetime) -> None:
    """Save what a refresh has seen. `published_at` is that of the warehouse's latest run."""
    seen_until = max((arrival.arrived_at.isoformat() for arrival in archive.arrivals), default="")
    write_state(
        _notes_of(layout), {"published_at": published_at.isoformat(), "seen_until": seen_until, "code": CODE_MARK}
    )


def was_by_this_code(layout: Layout, reader: Reader) -> bool:
    """Whether the last refresh ran the code that is installed now; False where that is not known."""
    return may_spare_imports() and _notes_on(layout, reader).get("code") == CODE_MARK


def unseen_arrivals(layout: Layout, reader: Reader, archive: Archive) -> list[Arrival]:
    """The files archived by a refresh that failed, is still running, or published a later warehouse than this one."""
    seen_until = max(_published_at(reader), str(_notes_on(layout, reader).get("seen_until", "")))
    return [arrival for arrival in archive.arrivals if arrival.arrived_at.isoformat() > seen_until]


def _notes_on(layout: Layout, reader: Reader) -> dict[str, Any]:
    notes = read_state(_notes_of(layout))
    return notes if notes.get("published_at") == _published_at(reader) else {}


def _published_at(reader: Reader) -> str:
    return last_published_at(reader).isoformat()


def last_published_at(reader: Reader) -> datetime:
    latest: datetime = reader.rows("SELECT arg_max(published_at, run_id) AS latest FROM runs")[0]["latest"]
    return latest


def _notes_of(layout: Layout) -> Path:
    return layout.state_folder / "refreshed.json"
