"""Blocks as HTML, for pages and reports. Text from files goes through here, and never through Markdown."""

import re
from collections.abc import Iterable
from html import escape

from riskhouse.presentation.blocks import Badge, Caption, Cell, Heading, Link, Notice, Table, Tile, Tiles, cell_text
from riskhouse.presentation.charts.palette import NOTICE_COLOURS, NOTICE_SIGNS

_LONGEST_LABEL = 44
# Every colour is mixed with the text's or is see-through, so one sheet serves light and dark.
STYLE = """
.rh-notice { border-left: 4px solid var(--tone); border-radius: 4px; padding: .6rem .9rem; overflow-wrap: anywhere;
    background: color-mix(in srgb, var(--tone) 12%, transparent); }
.rh-sign { color: var(--tone); margin-right: .35em; }
.rh-scroll { overflow: auto; }
.rh-table { width: 100%; border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
.rh-table th, .rh-table td { padding: .4rem .7rem; text-align: left; vertical-align: top;
    border-bottom: 1px solid #8884; }
.rh-table th { font-weight: 600; vertical-align: bottom; }
.rh-table .number { text-align: right; }
.rh-table td.number, .rh-table a, .rh-badge { white-space: nowrap; }
.rh-table a { color: color-mix(in srgb, #1590e0 70%, currentColor); text-decoration: underline; }
.rh-table td.long, .rh-table .long a { overflow-wrap: anywhere; white-space: normal; min-width: 10rem; }
.rh-table td:first-child { min-width: 7.5rem; }
.rh-caption { font-size: .875rem; opacity: .8; margin: 0; }
.rh-tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(12rem, 1fr)); gap: .75rem; }
.rh-tile { border: 1px solid #8885; border-radius: 6px; padding: .7rem .9rem; overflow-wrap: anywhere; }
.rh-tile b { display: block; font-size: 1.45rem; font-weight: 600; line-height: 1.35; }
.rh-tile small { display: block; font-size: .85rem; opacity: .8; }
.rh-notice, .rh-table, .rh-caption, .rh-tile { word-break: keep-all; }
h3.rh-heading { font-size: 1.6rem; font-weight: 600; margin: 1rem 0 0; }
h4.rh-heading { font-size: 1rem; font-weight: 600; margin: 0; }
"""


def as_html(block: Heading | Notice | Caption | Table | Tiles) -> str:
    match block:
        case Heading(text, level):
            return f'<h{level + 2} class="rh-heading">{escape(text)}</h{level + 2}>'
        case Notice(tone, text, lead):
            bold = f"<b>{escape(lead)}</b> " if lead else ""
            body = re.sub(r"`(riskhouse \w+)`", r"<code>\1</code>", escape(text))
            mark = "" if tone == "info" else sign(tone)
            return f'<div class="rh-notice" style="--tone: {NOTICE_COLOURS[tone]}">{mark}{bold}{body}</div>'
        case Caption(text):
            return f'<p class="rh-caption">{escape(text)}</p>'
        case Table():
            return _table(block)
        case Tiles(tiles):
            return f'<div class="rh-tiles">{"".join(map(_tile, tiles))}</div>'


def as_label(text: str) -> str:
    """Text escaped for a control's label, which Streamlit reads as Markdown with links, formulas and emoji."""
    # Bare addresses, :emoji: and arrows are found after backslashes are resolved, so an unseen joiner breaks them up.
    joined = re.sub(r"(:|@|www(?=\.)|-(?=[->])|[<>](?=[-=]))(?=\S)", "\\1\u2060", " ".join(text.split()), flags=re.I)
    return re.sub(r"[\\`*_\[\]<>#$~|&]|^[-+]|(?<=\d)[.)](?= )", r"\\\g<0>", joined)


def sign(tone: str) -> str:
    return (
        f'<span class="rh-sign" aria-hidden="true" style="--tone: {NOTICE_COLOURS[tone]}">{NOTICE_SIGNS[tone]}</span>'
    )


def _tile(tile: Tile) -> str:
    value = f"<b>{escape(tile.value)}</b>"
    return f'<div class="rh-tile"><small>{escape(tile.label)}</small>{value}<small>{escape(tile.note)}</small></div>'


def _table(table: Table) -> str:
    headings = list(table.rows[0])
    alignments = ["" if heading in (headings[0], *table.text_columns) else "number" for heading in headings]

    def line(tag: str, cells: Iterable[Cell]) -> str:
        texts = (
            f"<{tag}{_classes(alignment, cell)}>{_cell(cell)}</{tag}>"
            for alignment, cell in zip(alignments, cells, strict=True)
        )
        return f"<tr>{''.join(texts)}</tr>"

    head, body = line("th", headings), "".join(line("td", row.values()) for row in table.rows)
    return f'<div class="rh-scroll"><table class="rh-table"><thead>{head}</thead>{body}</table></div>'


def _classes(alignment: str, cell: Cell) -> str:
    """A cell's CSS classes: a very long word must break, and a sentence needs room in a narrow window."""
    text = cell_text(cell) or ""
    length = "long" if re.search(r"\S{33}", text) else "prose" if len(text) > _LONGEST_LABEL else ""
    names = f"{alignment} {length}".strip()
    return f' class="{names}"' if names else ""


def _cell(cell: Cell) -> str:
    match cell:
        case Link(text, address):
            return f'<a href="{escape(address)}">{escape(text)}</a>'
        case Badge(tone, text):
            content = sign(tone) + escape(text)
            return f'<span class="rh-badge">{content}</span>' if len(text) < 28 else content
    return escape("–" if cell is None else str(cell))
