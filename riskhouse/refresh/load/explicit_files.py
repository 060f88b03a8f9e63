"""Files that the user names, beyond those in the inbox."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ExplicitFiles:
    """The arguments of `ingest`: the paths, the source to read them as, and whether they are confirmed."""

    paths: Sequence[Path] = ()
    source: str | None = None
    confirm: bool = False
