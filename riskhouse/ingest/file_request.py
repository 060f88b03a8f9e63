"""What a study asks of a file that it names, and what the file's reader returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import polars as pl


@dataclass(frozen=True)
class Request:
    path: Path
    columns: Mapping[str, str] = field(default_factory=dict)
    """The name that a column gets -> its header in the file."""
    optional: frozenset[str] = frozenset()
    crs: str | None = None
    layer: str | None = None
    near_wkb: bytes | None = None


class Content(NamedTuple):
    rows: pl.DataFrame
    warnings: Sequence[str] = ()
    covered_wkb: bytes | None = None
