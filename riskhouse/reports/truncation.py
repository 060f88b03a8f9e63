"""Tables and texts that are too long for their medium are cut, and say so."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskhouse.presentation.blocks import Badge, Caption, Cell, Link, Notice, Table
from riskhouse.presentation.language import tr
from riskhouse.reports.document import ReportBlock

_MAX_PRINTED_ROWS = 500
_LONGEST_PRINTED_TEXT = 2000


def truncate_blocks(blocks: Sequence[ReportBlock], max_rows: int = _MAX_PRINTED_ROWS) -> Iterator[ReportBlock]:
    for block in blocks:
        if isinstance(block, Table):
            rows = [{heading: _cell(cell) for heading, cell in row.items()} for row in block.rows[:max_rows]]
            yield replace(block, rows=rows)
            if len(block.rows) > max_rows:
                yield truncation_notice(max_rows, len(block.rows))
        elif isinstance(block, Notice | Caption):
            yield replace(block, text=truncate_text(block.text))
        else:
            yield block


def truncation_notice(shown: int, total: int) -> Notice:
    text = tr(
        "It shows the first {shown:,} of {total:,} rows. `riskhouse query` gives them all.", shown=shown, total=total
    )
    return Notice("warning", text, tr("This table is cut short."))


def truncate_text(text: str, longest: int = _LONGEST_PRINTED_TEXT) -> str:
    if len(text) <= longest:
        return text
    ending = tr("… [cut from {count:,} characters]", count=len(text))
    return text[: longest - len(ending)] + ending


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, Link | Badge):
        return replace(cell, text=truncate_text(cell.text))
    return truncate_text(cell) if isinstance(cell, str) else cell
