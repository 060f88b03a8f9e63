"""Tables and texts that are too long for their medium are cut, and say so."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskhouse.presentation.blocks import Badge, Caption, Cell, Link, Notice, Table
from riskhouse.presentation.language import tr
from riskhouse.reports.document import Part

_MOST_PRINTED_ROWS = 500
_LONGEST_PRINTED_TEXT = 2000


def shortened(parts: Sequence[Part], most_rows: int = _MOST_PRINTED_ROWS) -> Iterator[Part]:
    for part in parts:
        if isinstance(part, Table):
            rows = [{heading: _cell(cell) for heading, cell in row.items()} for row in part.rows[:most_rows]]
            yield replace(part, rows=rows)
            if len(part.rows) > most_rows:
                yield cut_short(most_rows, len(part.rows))
        elif isinstance(part, Notice | Caption):
            yield replace(part, text=clipped(part.text))
        else:
            yield part


def cut_short(shown: int, total: int) -> Notice:
    text = tr(
        "It shows the first {shown:,} of {total:,} rows. `riskhouse query` gives them all.", shown=shown, total=total
    )
    return Notice("warning", text, tr("This table is cut short."))


def clipped(text: str, longest: int = _LONGEST_PRINTED_TEXT) -> str:
    if len(text) <= longest:
        return text
    ending = tr("… [cut from {count:,} characters]", count=len(text))
    return text[: longest - len(ending)] + ending


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, Link | Badge):
        return replace(cell, text=clipped(cell.text))
    return clipped(cell) if isinstance(cell, str) else cell
