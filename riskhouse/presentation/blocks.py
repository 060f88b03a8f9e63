"""What a page or a report is made of. All text in a block is plain: whoever draws it escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import altair as alt
import polars as pl


@dataclass(frozen=True)
class Link:
    text: str
    address: str


@dataclass(frozen=True)
class Badge:
    tone: str
    text: str


Cell = str | int | Link | Badge | None


def cell_text(cell: Cell) -> str | None:
    if isinstance(cell, Link | Badge):
        return cell.text
    return None if cell is None else str(cell)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    """1 for a section, 2 for a part of one or the title of a chart."""


@dataclass(frozen=True)
class Notice:
    tone: str
    text: str
    lead: str = ""


@dataclass(frozen=True)
class Caption:
    text: str


@dataclass(frozen=True)
class Chart:
    figure: alt.Chart | alt.LayerChart


@dataclass(frozen=True)
class Table:
    rows: Sequence[Mapping[str, Cell]]
    """The cells of each row, by column heading."""
    text_columns: Sequence[str] = ()
    """The columns that align left, as the first one does. The rest align right."""
    data: pl.DataFrame | None = None
    """The table's unrounded data, for a download."""

    def frame(self) -> pl.DataFrame:
        """The table's unrounded data, or else its displayed texts."""
        if self.data is not None:
            return self.data
        return pl.DataFrame({title: [cell_text(row.get(title)) for row in self.rows] for title in self.rows[0]})


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Tiles:
    """Key figures, side by side."""

    tiles: Sequence[Tile]


Block = Heading | Notice | Caption | Chart | Table | Tiles
