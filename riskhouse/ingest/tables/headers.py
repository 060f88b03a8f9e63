"""Headers are known whatever their case, spacing and punctuation."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from riskhouse.ingest import FileRefusedError
from riskhouse.messages import msg
from riskhouse.text import either, listing, quoted


def header_key(name: str) -> str:
    """A header without its case, spacing and punctuation. One of signs alone, such as # or %, keeps them."""
    plain = unicodedata.normalize("NFKC", name)
    return re.sub(r"[\W_]", "", plain).upper() or re.sub(r"[\s^*()]", "", plain)


def column_name(header: str) -> str:
    """A header as a safe column name. To Polars, a name such as * or ^a$ is a pattern, even that of a Series."""
    return header.lstrip("^*") or f"({header})"


def find_column(wanted: str, headers: Collection[str], required: bool = True) -> str | None:
    """The header that is spelt as `wanted` or, failing that, differs only in case and spacing."""
    if wanted in headers:
        return wanted
    alike = [header for header in headers if header_key(header) == header_key(wanted)]
    if len(alike) == 1:
        return alike[0]
    if alike or required:
        raise FileRefusedError(missing_column_message(wanted, headers))
    return None


def missing_column_message(wanted: str, headers: Iterable[str]) -> str:
    """The message that a column is missing, with the nearest headers."""
    by_key = {header_key(header): header for header in headers}
    if near := get_close_matches(header_key(wanted), by_key, n=3, cutoff=0.7):
        advice = msg("name.near_match", "Did you mean {names}?", names=either(quoted(by_key[key]) for key in near))
    elif by_key:
        advice = msg(
            "table.column_choices",
            "Its columns are {columns}.",
            columns=listing([header[:40] for header in by_key.values()], 15),
        )
    else:
        advice = msg("table.no_named_column", "It has no named column.")
    return msg("table.no_such_column", 'it has no column "{column}". {advice}', column=wanted, advice=advice)
