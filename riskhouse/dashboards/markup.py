"""Blocks as HTML, for pages and reports. Text from files goes through here, and never through Markdown."""

import re
from collections.abc import Iterable
from html import escape

from riskhouse.dashboards.blocks import Badge, Caption, Cell, Heading, Link, Notice, Table
from riskhouse.dashboards.charts.palette import NOTICE_COLOURS


def as_html(block: Heading | Notice | Caption | Table) -> str:
    match block:
        case Heading(text, level):
            return f'<h{level + 2} class="rh-heading">{escape(text)}</h{level + 2}>'
        case Notice(tone, text, lead):
            bold = f"<b>{escape(lead)}</b> " if lead else ""
            body = re.sub(r"`(riskhouse \w+)`", r"<code>\1</code>", escape(text))
            return f'<div class="rh-notice" style="--tone: {NOTICE_COLOURS[tone]}">{bold}{body}</div>'
        case Caption(text):
            return f'<p class="rh-caption">{escape(text)}</p>'
        case Table():
            return _table(block)


def _table(table: Table) -> str:
    headings = list(table.rows[0])
    styles = ["" if heading in (headings[0], *table.text_columns) else ' class="number"' for heading in headings]

    def line(tag: str, cells: Iterable[Cell]) -> str:
        texts = (f"<{tag}{style}>{_cell(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(texts)}</tr>"

    body = "".join(line("td", row.values()) for row in table.rows)
    return f'<div class="rh-scroll"><table class="rh-table">{line("th", headings)}{body}</table></div>'


def _cell(cell: Cell) -> str:
    match cell:
        case Link(text, address):
            return f'<a href="{escape(address)}" style="color: #2b8cbe">{escape(text)}</a>'
        case Badge(tone, text):
            return f'<span style="color: {NOTICE_COLOURS[tone]}">●</span>&nbsp;{escape(text)}'
    return escape("–" if cell is None else str(cell))
