"""What the readers of simulations return. The columns are those of the warehouse's tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray


@dataclass(frozen=True)
class Recording:
    """Series from one file."""

    series: pl.DataFrame
    """A row per series, with its `device_id`, `unit`, `clock`, list of `samples`, and what they come to."""
    clocks: pl.DataFrame
    """A row per `clock`, with its list `time_s`."""


@dataclass(frozen=True)
class Slice:
    facts: Mapping[str, Any]
    frames: pl.DataFrame
    pieces: pl.DataFrame
    grids: pl.DataFrame


def lists_of(rows: NDArray[Any]) -> pl.Series:
    """A list per row, in which NaN is null."""
    flat = pl.Series(rows.ravel(), nan_to_null=bool(np.isnan(rows).any()))
    if not rows.size:
        return pl.Series([[]] * len(rows), dtype=pl.List(flat.dtype))
    return flat.reshape(rows.shape).arr.to_list()


def distinct_names(names: Iterable[str]) -> list[str]:
    """The names with their repeats numbered: TC, TC (2), TC (3)."""
    given = list(names)
    used, seen, distinct = set(given), Counter[str](), []
    for name in given:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in used:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct
