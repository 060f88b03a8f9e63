"""Small JSON files in which one refresh leaves notes for the next. No result rests on them."""

import json
from pathlib import Path
from typing import Any

from riskhouse.warehouse.archive import write_whole


def read_state(path: Path) -> dict[str, Any]:
    """Empty if they are missing or damaged."""
    try:
        notes = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return notes if isinstance(notes, dict) else {}


def write_state(path: Path, notes: dict[str, Any]) -> None:
    """Whole or not at all. Only the refresh that holds the lock may write."""
    if notes != read_state(path):
        write_whole(path, [json.dumps(notes).encode()])
