"""A mapping to start from, for a file in an unknown layout. It is a guess, for the user to check."""

import json
import re
from collections.abc import Sequence
from itertools import takewhile

from riskhouse.ingest.mappings.wide_tables import is_year_row
from riskhouse.ingest.tables.table import read_grids

_GUESSES = {
    "incident_id": r"\b(id|ref|reference|no|nr|number|key|case)\b|번호",
    "occurred_on": r"date|\bday\b|\bwhen\b|occurred|datum|fecha|일자|일시|발생일|날짜",
    "cause": r"cause|reason|ursache|causa|원인",
    "fatalities": r"killed|fatal|death|dead|\btote\b|사망",
    "injuries": r"injur|hurt|verletzt|부상",
    "latitude": r"^lat|위도",
    "longitude": r"^lon|^lng|경도",
}
_YEAR = r"\b(year|jahr|año|année)\b|연도|년도"
_AMOUNT = r"km|mile|length|hours|amount|traffic|exposure|거리|연장"
_UNKNOWN = "HEADER"


def starter_mapping(content: bytes, file_name: str) -> str | None:
    """The TOML of a guessed `[[source]]` for a file; None for one that is no table."""
    rows = [
        (grid, [cell.strip() for cell in row if cell and cell.strip()])
        for grid in read_grids(content)
        for row in grid.head
    ]
    widest = max((len(row) for _, row in rows), default=0)
    if widest < 2:
        return None
    grid, header = next((grid, row) for grid, row in rows if len(row) > max(1, widest / 2))
    stem = file_name.rpartition(".")[0] or file_name
    start = re.sub(r"[\W_\d]+$", "", stem) or stem
    lines = [f"name = {_text(re.sub(r'[^0-9A-Za-z가-힣]+', '_', start).lower())}", f"files = {_text(start + '*')}"]
    if len({grid.sheet for grid, _ in rows}) > 1:
        lines.append(f"sheet = {_text(grid.sheet or '')}")
    own_rows = [row for other, row in rows if other is grid and row]
    return "\n".join(["[[source]]", *lines, *_layout(header, own_rows[own_rows.index(header) + 1 :])])


def _layout(header: Sequence[str], below: Sequence[Sequence[str]]) -> list[str]:
    if is_year_row(header):
        headings = takewhile(lambda row: not any(re.fullmatch(r"[\d\W]+", cell) for cell in row), below)
        names = ["year", *(name for name, _ in zip(("measure", "detail", "subdetail"), headings, strict=False))]
        return ['table = "accident_statistics"  # or "exposure", with a unit', f"header_rows = {json.dumps(names)}"]
    found = {name: _first(pattern, header) for name, pattern in _GUESSES.items()}
    listed = f"# Its columns: {', '.join(map(_text, header[:30]))}"
    if not found["occurred_on"] and (year := _first(_YEAR, header)):
        amount = _first(_AMOUNT, [name for name in header if name != year]) or _UNKNOWN
        columns = f"columns = {{ year = {_text(year)}, amount = {_text(amount)} }}"
        return ['table = "exposure"', columns, 'unit = "km_year"  # or train_km, passenger_km, hour, ...', listed]
    found["occurred_on"] = found["occurred_on"] or _UNKNOWN
    pairs = ", ".join(f"{name} = {_text(guess)}" for name, guess in found.items() if guess)
    return ['table = "incidents"', f"columns = {{ {pairs} }}", listed]


def _first(pattern: str, header: Sequence[str]) -> str | None:
    return next((name for name in header if re.search(pattern, name.replace("_", " "), re.IGNORECASE)), None)


def _text(text: str) -> str:
    return json.dumps(text[:100], ensure_ascii=False)
