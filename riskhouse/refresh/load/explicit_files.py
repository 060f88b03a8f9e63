"""Files that the user names, beyond those in the inbox."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ExplicitFiles:
    paths: Sequence[Path] = ()
    source: str | None = None
    confirm: bool = False
