"""Phrases that the readers' errors and warnings share."""

from collections.abc import Sequence

import polars as pl


def some_of(names: Sequence[str] | pl.Series, most: int = 4) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more
