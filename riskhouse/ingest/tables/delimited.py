"""Delimited text as a grid."""

import csv
import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from statistics import mode

import polars as pl

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.limits import MAX_UNPACKED_BYTES, check_table_size
from riskhouse.ingest.tables.grid import CELL_COUNT, HEAD_ROWS, ROW_NUMBER, Grid
from riskhouse.messages import msg

_SEPARATORS = "\t,;|"
_LIKE_ZLIB = (b"x^", b"x\x01", b"x\xda")  # Polars would unpack a text that starts so
_HEAD_BYTES = 2**20
_BLOCK_LINES = 250_000
_THREADS = 2  # each holds a block in memory
_WIDEST_PATTERN = 200  # cells; a longer pattern is slower than the standard parser


def delimited_grids(utf8: bytes) -> Iterator[Grid]:
    """One grid per separator. The right one is the one under which a format finds its header."""
    csv.field_size_limit(MAX_UNPACKED_BYTES)
    if b"\r" in utf8:
        check_table_size(utf8.count(b"\r"), 1)  # before a copy is made
        utf8 = utf8.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if utf8.startswith(_LIKE_ZLIB):
        utf8 = b" " + utf8
    start = utf8[:_HEAD_BYTES].decode(errors="ignore")
    for separator in _SEPARATORS:
        rows = csv.reader(io.StringIO(start, newline=""), delimiter=separator, skipinitialspace=True)
        head = list(islice(rows, HEAD_ROWS))
        if widths := [len(row) for row in head if len(row) > 1]:
            yield Grid(
                head,
                partial(_read_rows, utf8, separator, mode(widths)),
                ends_mid_line=not utf8.endswith(b"\n"),
                separator=separator,
            )


def _read_rows(utf8: bytes, separator: str, usual_width: int) -> pl.DataFrame:
    """All rows as text cells.

    Polars splits the lines. Those that it would take otherwise than a spreadsheet does are rewritten first.
    """
    check_table_size(utf8.count(b"\n"), usual_width)
    unusual = _unusual_lines(utf8, separator, usual_width)
    if unusual.is_empty():
        as_text = dict.fromkeys(map(str, range(usual_width)), pl.String)
        cells = _concatenated([pl.read_csv(utf8, has_header=False, separator=separator, schema=as_text)])
        return cells.select(pl.lit(usual_width, pl.UInt32).alias(CELL_COUNT), pl.all()).with_row_index(ROW_NUMBER, 1)
    lines = pl.read_lines(utf8, row_index_name=ROW_NUMBER, row_index_offset=1)
    lines = lines.with_columns(_cell_counts(lines["line"], unusual, separator, usual_width))
    quote: str | None = '"'
    try:
        lines = _rewritten(lines, separator, usual_width)
    except FileRefusedError:
        if separator != "\t":
            raise
        # Database dumps do not quote, so a cell may well begin with an inch mark.
        lines, quote = lines.with_columns((lines["line"].str.count_matches("\t") + 1).alias(CELL_COUNT)), None
    width = lines.select(pl.max(CELL_COUNT)).item()
    check_table_size(lines.height, width)
    with ThreadPoolExecutor(_THREADS) as threads:
        split = partial(_split, separator=separator, quote=quote, width=width)
        blocks = list(threads.map(split, lines.iter_slices(_BLOCK_LINES)))
    del lines
    return _concatenated(blocks)


def _concatenated(blocks: list[pl.DataFrame]) -> pl.DataFrame:
    """The blocks as one frame. They are emptied column by column, so that the table is never in memory twice."""
    pieces = {name: [block.drop_in_place(name) for block in blocks] for name in blocks[0].columns}
    with ThreadPoolExecutor(_THREADS) as threads:
        return pl.DataFrame(list(threads.map(lambda name: pl.concat(pieces.pop(name)).rechunk(), list(pieces))))


def _unusual_lines(utf8: bytes, separator: str, usual_width: int) -> pl.Series:
    """The indices of the lines that are not plainly one row of the usual width."""
    cell = f'(?:"(?:[^"]|"")*"|[^"{separator}]*)'
    usual = f"^{cell}(?:[{separator}]{cell}){{{usual_width - 1}}}$" if usual_width <= _WIDEST_PATTERN else r"[^\s\S]"
    # Streamed, the search runs on all cores, and keeps no copy of the text.
    return pl.scan_lines(utf8).select(~pl.first().str.contains(usual)).collect(engine="streaming")[:, 0].arg_true()


def _cell_counts(lines: pl.Series, unusual: pl.Series, separator: str, usual_width: int) -> pl.Series:
    """The number of cells on each line; null where quotes make it hard to tell."""
    counts = pl.repeat(usual_width, len(lines), dtype=pl.UInt32, eager=True).alias(CELL_COUNT)
    texts = lines.gather(unusual)
    unquoted = (texts.str.count_matches(separator, literal=True) + 1).set(texts.str.contains('"', literal=True), None)
    return counts.scatter(unusual, unquoted)


def _rewritten(lines: pl.DataFrame, separator: str, usual_width: int) -> pl.DataFrame:
    """The lines, with each row that has irregular quotes rewritten as one fully quoted line.

    The standard parser takes a quote inside a bare cell (30" pipe) as text, and follows a cell over lines.
    """
    texts, counts = lines["line"], lines[CELL_COUNT]
    starts: list[int] = []
    rows: list[str] = []
    widths: list[int] = []
    continued: list[int] = []
    end = 0
    for start in counts.is_null().arg_true():
        if start >= end:
            cells, end = _row_at(texts, start, separator, usual_width)
            starts.append(start)
            rows.append(separator.join('"' + cell.replace('"', '""') + '"' for cell in cells))
            widths.append(len(cells))
            continued += range(start + 1, end)
    if not starts:
        return lines
    counts = counts.clone().scatter(starts, widths).scatter(continued, None)
    return lines.with_columns(texts.clone().scatter(starts, rows), counts).drop_nulls(CELL_COUNT)


def _row_at(lines: pl.Series, start: int, separator: str, usual_width: int) -> tuple[list[str], int]:
    """A row's cells, and the index of the line after it."""
    following = (lines[index] + "\n" for index in range(start, len(lines)))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        cells = []
    end = start + reader.line_num
    # Two stray quotes pair up, and would make one cell of the whole rows between them.
    swallows_rows = (
        reader.line_num > 1
        and usual_width > 2
        and all(lines[index].count(separator) == usual_width - 1 for index in range(start, end))
    )
    if not cells or swallows_rows:
        raise FileRefusedError(
            msg(
                "csv.unclosed_quote",
                "a quote in the row on line {line} is not closed at the end of its cell, or the file breaks off "
                "there. Mend that line, or download the file again.",
                line=start + 1,
            )
        )
    return cells, end


def _split(lines: pl.DataFrame, separator: str, quote: str | None, width: int) -> pl.DataFrame:
    text = io.BytesIO()
    text.write((separator.join(map(str, range(width))) + "\n").encode())
    filled = pl.when(pl.col("line") == "").then(pl.lit(separator if width > 1 else " ")).otherwise("line")
    lines.select(filled).write_csv(text, include_header=False, quote_style="never")
    cells = pl.read_csv(text.getvalue(), separator=separator, quote_char=quote, infer_schema=False)
    return lines.select(ROW_NUMBER, CELL_COUNT).hstack(cells)
