"""Whether riskhouse itself has changed since the last refresh, told without importing its models."""

import json
import sys
from pathlib import Path

from riskhouse._layout import Layout
from riskhouse._loading.stamps import everything_under, stamps_of
from riskhouse._schedule.notes import read_notes, write_notes
from riskhouse.warehouse.archive import sha256_of


def are_models_loaded() -> bool:
    return "riskhouse.models.kinds" in sys.modules


def _mark_of_code() -> str:
    """Installing or upgrading a library changes the folder that holds it."""
    own = (path for path in everything_under(Path(__file__).parents[1]) if path.suffix)
    libraries = (Path(folder) for folder in sys.path if folder.endswith("-packages"))
    return sha256_of(json.dumps([sys.version, stamps_of([*own, *libraries])], sort_keys=True).encode())


CODE_MARK = None if are_models_loaded() else _mark_of_code()
"""None if the models were imported earlier, and so may be other than those on the disk now."""


def model_versions(layout: Layout) -> dict[str, str]:
    """By kind of study. They are imported only between an upgrade and the next refresh."""
    notes = read_notes(layout.notes / "models.json")
    if CODE_MARK and not are_models_loaded() and isinstance(versions := notes.get(CODE_MARK), dict):
        return versions
    from riskhouse.models.kinds import KINDS

    return {name: str(kind.version) for name, kind in KINDS.items()}


def note_model_versions(layout: Layout) -> None:
    if CODE_MARK:
        write_notes(layout.notes / "models.json", {CODE_MARK: model_versions(layout)})
