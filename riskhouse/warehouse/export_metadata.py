"""The columns that an export writes anew on every row. A change in them is no revision of an incident."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from riskhouse.warehouse.reading import Reader

# PHMSA dates each export, and restates every cost at the prices of the day.
_RESTATED = re.compile(r"DATAFILE_AS_OF|\w*COST\w*_(CURRENT|IN84)")
_DATE = re.compile(r"\d{4}\D+\d\d?\D+\d\d?.*|\d\d?\D\w{1,9}\D\d{2,4}( .*)?|20\d{6}")
_FEWEST_TO_SHOW_A_STAMP, _SAMPLE = 5, 200


def restated_columns(files: Iterable[Mapping[str, Any]]) -> set[str]:
    """Those that are known by name. `files` are rows of that table."""
    built_in = (file for file in files if not file.get("mapping_sha256"))
    return {column for file in built_in for column in file["own_columns"] if _RESTATED.fullmatch(column)}


def changed_stamps(reader: Reader, old: str, new: str, source: str) -> set[str]:
    """Those with one date on all old rows and another on all new ones. `old` and `new` are SQL for the rows."""
    now = _stamps(reader, new, source)
    before = _stamps(reader, old, source) if now else {}
    return {column for column, day in now.items() if before.get(column, day) != day}


def _stamps(reader: Reader, rows: str, source: str) -> dict[str, str]:
    """The columns that hold one date on every row, though the incidents' own dates differ: the export's."""
    stride = 1 + reader.rows(f"SELECT count(*) AS n FROM {rows} WHERE source = ?", source)[0]["n"] // _SAMPLE
    sample = reader.rows(
        f"SELECT occurred_on, attributes FROM {rows} WHERE source = ? AND hash(row_number) % {stride} = 0", source
    )
    if len({row["occurred_on"] for row in sample}) < _FEWEST_TO_SHOW_A_STAMP:
        return {}
    return {
        column: text
        for column, text in (sample[0]["attributes"] or {}).items()
        if _DATE.fullmatch(text or "") and all((row["attributes"] or {}).get(column) == text for row in sample)
    }
