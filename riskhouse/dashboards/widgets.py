"""What sections are written with. On a page each draws at once; for a report it is recorded."""

from collections.abc import Iterable, Mapping, Sequence

import altair as alt
import polars as pl

from riskhouse.dashboards.blocks import Badge, Block, Caption, Cell, Chart, Heading, Link, Notice, Table, recorded


def heading(text: str, level: int = 1) -> None:
    _show(Heading(text, level))


def notice(tone: str, text: str, lead: str = "") -> None:
    _show(Notice(tone, text, lead))


def caption(text: str) -> None:
    _show(Caption(text))


def chart(figure: alt.Chart | alt.LayerChart) -> None:
    _show(Chart(figure))


def table(
    rows: Iterable[Mapping[str, Cell]], text_columns: Sequence[str] = (), data: pl.DataFrame | None = None
) -> None:
    if listed := list(rows):
        _show(Table(listed, text_columns, data))


def link(text: str, address: str) -> Link:
    return Link(text, address)


def badge(tone: str, text: str) -> Badge:
    return Badge(tone, text)


def _show(block: Block) -> None:
    if (blocks := recorded()) is not None:
        blocks.append(block)
    else:
        from riskhouse.dashboards.drawing import draw  # a report needs no Streamlit

        draw(block)
