"""The files that a study names. The map libraries load slowly, so each reader is imported when it is needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import polars as pl

_READERS = {
    "numbers": "riskhouse.ingest.number_table",
    "route": "riskhouse.ingest.maps.route",
    "population": "riskhouse.ingest.maps.population",
}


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


def read_named_file(holds: str, request: Request) -> Content:
    content: Content = import_module(_READERS[holds]).read(request)
    return content
