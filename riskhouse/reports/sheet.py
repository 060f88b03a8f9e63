"""A chapter's blocks, one under the other on a sheet. Text is only ever written as text."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from riskhouse.presentation.blocks import Badge, Caption, Cell, Heading, Link, Notice, Table, Tiles
from riskhouse.presentation.charts.palette import NOTICE_COLOURS, NOTICE_SIGNS
from riskhouse.reports.document import Figure, ReportBlock
from riskhouse.reports.truncation import truncate_blocks
from riskhouse.reports.typesetting import typeset

NAVY, GREY = "#14395B", "#5B6470"
HEAD = {"bold": True, "bg_color": "#EEF2F6", "bottom": 1, "text_wrap": True, "valign": "bottom"}
_FIRST_WIDTH, _WIDTH, _COLUMNS = 32, 22, 6  # widths in characters
_LINE_PT, _HIGHEST_ROW_PT, _ROW_PX = 15, 409, 20
_MAX_ROWS = 10_000
_SHARPNESS = 2
_PICTURE = b"#page(width: auto, height: auto, margin: 0pt, image(bytes(json(bytes(sys.inputs.content)))))"
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,2}(?:,\d{3}){0,3})(\.\d{1,9})?(?:(%)| × 10(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}))?")
_FROM_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


class Sheet:
    """A worksheet that is filled from the top. `names` gives the sheet of each address that a link can have."""

    def __init__(self, workbook: Any, name: str, names: Mapping[str, str]) -> None:
        self.worksheet = workbook.add_worksheet(name)
        self._workbook, self._names, self._row = workbook, names, 0
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_column(0, 0, _FIRST_WIDTH)
        self.worksheet.set_column(1, 30, _WIDTH)

    def title(self, text: str) -> None:
        self._paragraph(text, size=18, bold=True, font_color=NAVY)

    def add(self, *blocks: ReportBlock) -> None:
        for block in truncate_blocks(blocks, _MAX_ROWS):
            match block:
                case Heading(text, level):
                    self._row += 1
                    self._paragraph(text, size=14 if level == 1 else 11, bold=True, font_color=NAVY)
                case Notice(tone, text, lead):
                    words = " ".join(filter(None, ("" if tone == "info" else NOTICE_SIGNS[tone], lead, text)))
                    self._paragraph(words, bg_color=_pale(NOTICE_COLOURS[tone]), bottom=5, bottom_color="white")
                case Caption(text):
                    self._paragraph(text, font_color=GREY)
                case Tiles(tiles):
                    for tile in tiles:
                        self.fact(tile.label, tile.value, tile.note)
                case Table():
                    self._table(block)
                case Figure():
                    self._figure(block)

    def fact(self, label: Cell, value: Cell, note: str = "") -> None:
        self._cell(0, label, {"bold": True})
        text = "; ".join(filter(None, (_text(value), note)))
        self._merged(1, text, self._format(text_wrap=True, valign="top"))
        self._end_row(_lines(_text(label), _FIRST_WIDTH), _lines(text, _WIDTH * (_COLUMNS - 1)))

    def _paragraph(self, text: str, size: int = 11, **style: Any) -> None:
        self._merged(0, text, self._format(font_size=size, text_wrap=True, valign="vcenter", **style))
        self._end_row(_lines(text, (_FIRST_WIDTH + _WIDTH * (_COLUMNS - 1)) * 11 // size) * size / 11)

    def _merged(self, column: int, text: str, style: Any) -> None:
        self.worksheet.merge_range(self._row, column, self._row, _COLUMNS - 1, "", style)
        write_text(self.worksheet, self._row, column, text, style)

    def _table(self, table: Table) -> None:
        headings = list(table.rows[0])
        sides = ["left" if heading in (headings[0], *table.text_columns) else "right" for heading in headings]
        self._table_row(headings, sides, HEAD)
        for row in table.rows:
            self._table_row(list(row.values()), sides, {"bottom": 1, "bottom_color": "#D5DAE0"})
        self._row += 1

    def _table_row(self, cells: Sequence[Cell], sides: Sequence[str], style: Mapping[str, Any]) -> None:
        for column, (cell, side) in enumerate(zip(cells, sides, strict=True)):
            self._cell(column, cell, {**style, "align": side})
        self._end_row(*(_lines(_text(cell), _WIDTH if at else _FIRST_WIDTH) for at, cell in enumerate(cells)))

    def _cell(self, column: int, cell: Cell, given: Mapping[str, Any]) -> None:
        style, text = {"text_wrap": True, "valign": "top", **given}, _text(cell)
        if style.get("align") == "right" and not style.get("bold") and (number := _as_number(text)):
            self.worksheet.write_number(self._row, column, number[0], self._format(**style, num_format=number[1]))
            return
        if isinstance(cell, Link):
            style |= {"font_color": "#0B5F9E", "underline": 1}
            self.worksheet.write_url(self._row, column, f"internal:'{self._names[cell.address]}'!A1")
        write_text(self.worksheet, self._row, column, text, self._format(**style))

    def _figure(self, figure: Figure) -> None:
        picture = io.BytesIO(typeset(_PICTURE, figure.svg, format="png", ppi=96 * _SHARPNESS))
        scale = 1 / _SHARPNESS
        options = {"image_data": picture, "description": figure.title, "x_scale": scale, "y_scale": scale}
        self.worksheet.insert_image(self._row, 0, "chart.png", options)
        self._row += math.ceil(figure.height_px / _ROW_PX) + 1

    def _end_row(self, *lines: float) -> None:
        """Set the row's height, which Excel does not fit to a merged cell, and move to the next."""
        self.worksheet.set_row(self._row, min(_HIGHEST_ROW_PT, _LINE_PT * max(lines) + 4))
        self._row += 1

    def _format(self, **style: Any) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self._workbook.add_format(style)
        return self._formats[key]


def write_text(worksheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write a cell as text. XlsxWriter would copy text between <r> and </r> into the file as its own markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "
    worksheet.write_string(row, column, text, style)


def _text(cell: Cell) -> str:
    if isinstance(cell, Badge):
        return f"{NOTICE_SIGNS[cell.tone]} {cell.text}"
    return cell.text if isinstance(cell, Link) else "–" if cell is None else str(cell)


def _as_number(text: str) -> tuple[float, str] | None:
    """The number in a displayed figure, and the Excel format that shows the same digits."""
    if not (found := _PLAIN_NUMBER.fullmatch(text)):
        return None
    decimals, percent, power = re.sub(r"\d", "0", found[1] or ""), found[2], found[3]
    digits = text.split()[0].removesuffix("%").replace(",", "")
    if power:
        return float(f"{digits}e{power.translate(_FROM_SUPERSCRIPTS)}"), f"0{decimals}E+00"
    return (float(f"{digits}e-2"), f"0{decimals}%") if percent else (float(digits), f"#,##0{decimals}")


def _lines(text: str, width: int) -> int:
    return sum(max(1, math.ceil(cell_len(line) * 1.05 / width)) for line in text.split("\n"))


def _pale(colour: str) -> str:
    return "#" + "".join(f"{round(255 - 0.16 * (255 - channel)):02X}" for channel in bytes.fromhex(colour[1:]))
