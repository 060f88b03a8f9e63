"""Small JSON files in which one refresh leaves state for the next. No result rests on them."""

import json
from pathlib import Path
from typing import Any

from riskhouse.warehouse.archive import write_whole


def read_state(path: Path) -> dict[str, Any]:
    """The content of a state file; empty if it is missing or damaged."""
    try:
        state = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return state if isinstance(state, dict) else {}


def write_state(path: Path, state: dict[str, Any]) -> None:
    """Write a state file atomically. Only the refresh that holds the lock may do so."""
    if state != read_state(path):
        write_whole(path, [json.dumps(state).encode()])
