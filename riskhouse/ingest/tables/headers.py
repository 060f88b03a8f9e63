"""Headers are known whatever their case, spacing and punctuation."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from riskhouse.ingest import FileRefusedError
from riskhouse.messages import msg
from riskhouse.text import either, listing, quoted


def header_key(name: str) -> str:
    """What is left of a header without its case, spacing and punctuation. Of signs alone, as # or %, the signs."""
    plain = unicodedata.normalize("NFKC", name)
    return re.sub(r"[\W_]", "", plain).upper() or re.sub(r"[\s^*()]", "", plain)


def column_name(header: str) -> str:
    """To Polars, a name such as * or ^a$ is a pattern, even that of a Series."""
    return header.lstrip("^*") or f"({header})"


def find_column(wanted: str, headers: Collection[str], required: bool = True) -> str | None:
    """The header as written or, failing that, whatever its case and spacing."""
    if wanted in headers:
        return wanted
    alike = [header for header in headers if header_key(header) == header_key(wanted)]
    if len(alike) == 1:
        return alike[0]
    if alike or required:
        raise FileRefusedError(lacking_column(wanted, headers))
    return None


def lacking_column(wanted: str, headers: Iterable[str]) -> str:
    """Says so, with the nearest headers."""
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
