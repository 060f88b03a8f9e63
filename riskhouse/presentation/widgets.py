"""What sections are written with. On a page each widget draws at once; for a report it is recorded."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial
from itertools import islice
from typing import ParamSpec, TypeVar

import altair as alt
import polars as pl

from riskhouse.presentation.blocks import (
    Badge,
    Caption,
    Cell,
    Heading,
    Link,
    Notice,
    Table,
    Tile,
    Tiles,
)
from riskhouse.presentation.language import tr
from riskhouse.presentation.surface import Look, current_surface

Option = TypeVar("Option")
Arguments = ParamSpec("Arguments")

_MOST_ROWS = 500
_MOST_RAW_CELLS, _MOST_RAW_ROWS = 4000, 200


def on_page() -> bool:
    """False while a report is recorded."""
    return current_surface().is_interactive


def heading(text: str, level: int = 1) -> None:
    current_surface().block(Heading(text, level))


def notice(tone: str, text: str, lead: str = "") -> None:
    current_surface().block(Notice(tone, text, lead))


def caption(*sentences: str) -> None:
    """Empty sentences are left out."""
    if text := " ".join(filter(None, sentences)):
        current_surface().block(Caption(text))


def chart(
    build: Callable[Arguments, alt.Chart | alt.LayerChart], *given: Arguments.args, **named: Arguments.kwargs
) -> None:
    """Altair is slow, so a page builds a chart once: it must follow from the arguments and the language alone."""
    current_surface().chart(partial(build, *given, **named))


def table(
    rows: Iterable[Mapping[str, Cell]],
    text_columns: Sequence[str] = (),
    data: pl.DataFrame | None = None,
    most: int = _MOST_ROWS,
) -> None:
    """`data` is what downloads: all the rows, unrounded. With it, no more than the first `most` rows are shown."""
    listed = list(rows if data is None else islice(rows, most + 1))
    is_cut = data is not None and len(listed) > most
    if listed:
        current_surface().block(Table(listed[:most] if is_cut else listed, text_columns, data))
    if data is not None and is_cut:
        caption(tr("These are {shown} of {all:,}.", shown=most, all=data.height))


def raw_table(rows: pl.DataFrame) -> None:
    """Under its own column names, as SQL gives it."""
    table(
        ({name: _raw_cell(value) for name, value in row.items()} for row in rows.iter_rows(named=True)),
        [name for name, dtype in rows.schema.items() if not dtype.is_numeric()],
        rows,
        most=min(_MOST_RAW_ROWS, _MOST_RAW_CELLS // rows.width),
    )


def listing(text: str) -> None:
    """Lines for another program, to be copied. A report has none."""
    current_surface().listing(text)


def tiles(*figures: Tile | None) -> None:
    if listed := [figure for figure in figures if figure]:
        current_surface().block(Tiles(listed))


def tile(label: str, value: str, note: str = "", tone: str = "") -> Tile:
    return Tile(label, value, note, tone)


def link(text: str, address: str) -> Link:
    return Link(text, address)


def badge(tone: str, text: str) -> Badge:
    return Badge(tone, text)


def columns(*widths: float) -> Sequence[AbstractContextManager[object]]:
    """Side by side on a page. In a report, what they hold follows in the order written."""
    return current_surface().columns(widths)


def folded(title: str, is_open: bool = False) -> AbstractContextManager[object]:
    """Opens on a click. In a report it stands open, under its title."""
    return current_surface().folded(title, is_open)


def download(label: str, content: Callable[[], bytes | str], file_name: str) -> None:
    """`content` is called on the click, when the page's reader is closed. A report has no downloads."""
    current_surface().download(label, content, file_name)


def choose(
    label: str,
    options: Iterable[Option],
    key: str,
    default: Option | None = None,
    name: Callable[[Option], str] = str,
    look: Look = "list",
    leads: bool = False,
) -> Option:
    """The option that the address names under `key`, or else the default or the first. A report takes the latter.

    A choice that `leads` the page is always in the address, and changing it clears the page's other choices.
    """
    by_text = {str(option): option for option in options}
    first = str(default) if default is not None and str(default) in by_text else next(iter(by_text))
    return by_text[current_surface().choose(label, _names(by_text, name), key, first, look, leads)]


def say_not_here(asked: str, shown: str) -> None:
    notice("warning", tr("The address asks for {asked}, which is not here. This is {shown}.", asked=asked, shown=shown))


def choose_several(
    label: str,
    options: Iterable[Option],
    key: str,
    default: Sequence[Option] = (),
    name: Callable[[Option], str] = str,
    most: int | None = None,
) -> list[Option]:
    by_text = {str(option): option for option in options}
    chosen = current_surface().choose_several(label, _names(by_text, name), key, list(map(str, default)), most)
    return [by_text[text] for text in chosen]


def _raw_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "NULL" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _names(by_text: Mapping[str, Option], name: Callable[[Option], str]) -> dict[str, str]:
    """Streamlit tells options apart by their names."""
    texts: dict[str, str] = {}
    for number, (text, option) in enumerate(by_text.items(), 1):
        shown = name(option)
        texts[f"{shown} ({number})" if shown in texts else shown] = text
    return {text: shown for shown, text in texts.items()}
