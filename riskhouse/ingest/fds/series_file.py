"""A device or heat release file: a row of units, a row of names, then a row per time step."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl
from numpy.typing import NDArray

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.fds.numbers import NotANumberError, has_decimal_commas, to_numbers
from riskhouse.ingest.fds.run_file import without_crash_padding
from riskhouse.ingest.fds.time_steps import superseded_by_restart, unrounded
from riskhouse.ingest.tables.decoding import decode
from riskhouse.messages import msg

MAX_SERIES = 100_000
_HEAD_LINES = 8
_BLOCK_CELLS = 1_000_000
_UNITS_ROW = r'\s*(?:"?sep=.\"?\s*)?(?P<units>"?s"? *(?P<separator>[,;\t])[^\r\n]*)'
_HEADER = re.compile(_UNITS_ROW + r'(?:\r?\n|\r)+(?P<names> *"?(?:FDS[ _])?Time\b[^\r\n]*)(?P<end>\r?\n|\r|$)', re.I)
_TRUNCATED_HEADER = re.compile(rb"\s*(s(,[^\n]*)?(\n(T|Ti|Tim)?\s*)?)?")
_FORTRAN = re.compile(rb"\s*-?(\d[.,]\d+E[+-]\d+)\s*")
_SPECIAL_VALUE = re.compile(rb"\s*[+-]?(nan|inf(inity)?|\*+|\d\.\d+[+-]\d{3})\s*", re.I)
_TRUNCATED_NUMBER = r"(?i)[,;\t] *-?\d[.,]?\d*E[+-]?\s*$"
_NO_TIME_STEP = msg("fds.no_time_step", "it holds no time step yet.")

Array = NDArray[np.float64]


@dataclass(frozen=True)
class SeriesFile:
    ids: list[str]
    units: list[str]
    time_s: Array
    values: Array
    """A row per series, NaN where there is no value."""
    warnings: list[str]


def starts_with_units(head: str) -> bool:
    return re.match(_UNITS_ROW, head, re.I) is not None


def is_series_file(head: str) -> bool:
    return _HEADER.match(head) is not None


def read_series_file(content: bytes) -> SeriesFile:
    content = without_crash_padding(content)
    if not content.isascii() or b"\0" in content[:4]:
        content = decode(content.removeprefix(codecs.BOM_UTF8)).encode()
    if b"\n" not in content:
        content = content.replace(b"\r", b"\n")
    head = list(islice(io.BytesIO(content), _HEAD_LINES))
    header = _HEADER.match(b"".join(head).decode())
    if not (header and header["end"]):
        if header or _TRUNCATED_HEADER.fullmatch(content):
            return SeriesFile([], [], np.empty(0), np.empty((0, 0)), [_NO_TIME_STEP])
        raise FileRefusedError(
            msg(
                "fds.no_header",
                'it does not begin with a row of units ("s", ...) above a row of names ("Time", ...). Put both rows '
                "back, as FDS wrote them.",
            )
        )
    ids, units = _columns(header)
    body = _Body(content, header, ["Time", *ids])
    table = body.plain_table()
    table = body.irregular_table() if table is None else table
    warnings = body.warnings
    if (time_s := unrounded(table[0])) is not None:
        table = np.vstack([time_s, table[1:]])
        warnings.append(
            msg(
                "fds.rounded_times",
                "its times are rounded, as by a spreadsheet, so that rows share one. All rows are kept, spread "
                "evenly about it. Load the file that FDS wrote for the exact times and values.",
            )
        )
    if (replaced := superseded_by_restart(table[0])).any():
        warnings.append(
            msg(
                "fds.restart",
                "time steps back to {time_s:g} s, as after a restart. The later run counts, and {count:,} of the "
                "earlier rows were left out.",
                time_s=table[0, 1:][np.diff(table[0]) <= 0][0],
                count=replaced.sum(),
            )
        )
        table = table[:, ~replaced]
    if (missing := np.isnan(table[1:])).any():
        series, step = divmod(int(missing.argmax()), missing.shape[1])
        warnings.append(
            msg(
                "fds.missing_values",
                "{count:,} of its values are NaN, infinite or empty, as in {series} at {time_s:g} s. They are "
                "stored as NULL.",
                count=missing.sum(),
                series=ids[series],
                time_s=table[0, step],
            )
        )
    if not table.shape[1]:
        warnings.append(_NO_TIME_STEP)
    return SeriesFile(ids, units, table[0], table[1:], warnings)


def _columns(header: re.Match[str]) -> tuple[list[str], list[str]]:
    separator = header["separator"]
    units, ids = (_cells(header[row].rstrip(separator + " "), separator)[1:] for row in ("units", "names"))
    if len(ids) > MAX_SERIES:
        raise FileRefusedError(
            msg(
                "fds.too_many_series",
                "it has {count:,} series, and the limit is {limit:,}. Write fewer devices.",
                count=len(ids),
                limit=MAX_SERIES,
            )
        )
    unit_cells = header["units"].count(separator)
    if len(units) > len(ids) or unit_cells < len(ids):
        raise FileRefusedError(
            msg(
                "fds.units_and_names_differ",
                "it has {units:,} units above {names:,} names. Give each column both, and put a name that holds a "
                '"{separator}" in quotes.',
                units=unit_cells,
                names=len(ids),
                separator=separator,
            )
        )
    units += [""] * (len(ids) - len(units))
    return [name or f"column {number}" for number, name in enumerate(ids, 2)], units


def _cells(line: str, separator: str) -> list[str]:
    return [
        cell.replace("\xa0", " ").strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    ]


class _Body:
    """The rows under the header, as a table with a row per column."""

    def __init__(self, content: bytes, header: re.Match[str], names: list[str]) -> None:
        self._separator, self._names = header["separator"], names
        self._header_rows = [header["units"].strip(), header["names"].strip()]
        self._header_lines = header[0].count("\n")
        self._start = len(header[0].encode())
        self._content = content
        self.warnings: list[str] = []
        if (last := content.rfind(b"\n") + 1) < len(content) and self._is_truncated(last):
            self._content = content[:last]
            self.warnings.append(
                msg("fds.truncated_line", "its last line is cut short, as while FDS is running, and was left out.")
            )

    def _is_truncated(self, start: int) -> bool:
        separator = self._separator.encode()
        cells = self._content[start:].split(separator)
        if len(cells) < len(self._names):
            return bool(self._content[start:].strip())
        # FDS gives all numbers one width, so the start of one cannot pass for a whole one.
        time, last = _FORTRAN.fullmatch(cells[0]), cells[-1].strip().lstrip(b"-")
        above = self._content[self._content.rfind(separator, 0, start) + 1 : start]
        whole = time if start == self._start or _SPECIAL_VALUE.fullmatch(above) else _FORTRAN.fullmatch(above)
        return bool(time and whole and len(last) < len(whole[1]) and not _SPECIAL_VALUE.fullmatch(last))

    def plain_table(self) -> Array | None:
        """The table by the fast path; None unless every cell is a number or NaN."""
        try:
            frame = pl.read_csv(
                self._content,
                separator=self._separator,
                skip_lines=self._header_lines,
                has_header=False,
                quote_char=None,
                schema=dict.fromkeys(map(str, range(len(self._names))), pl.Float64),
            )
        except pl.exceptions.PolarsError:
            return None
        table = frame.to_numpy().T
        if any(frame.null_count().row(0)) or not np.isfinite(table[0]).all():
            return None
        return np.where(infinite, np.nan, table) if (infinite := np.isinf(table)).any() else table

    def irregular_table(self) -> Array:
        text = self._content[self._start :].decode()
        decimal_commas = ('"' in text or self._separator != ",") and has_decimal_commas(text, self._separator)
        lines = pl.DataFrame({"line": text.split("\n")}).with_row_index("number", self._header_lines + 1)
        del text
        line = pl.col("line").str.strip_chars()
        lines = lines.filter(line.str.contains(r"[^\s,;]"), ~line.is_in(self._header_rows))
        width = len(self._names)
        blocks, broken = [np.empty((0, width))], []
        for block in lines.iter_slices(max(1, _BLOCK_CELLS // width)):
            rows = block.with_columns(cells=self._split(block["line"]))
            cells = pl.col("cells")
            whole = (cells.list.len() >= width) & (cells.list.slice(width).list.join("").str.strip_chars() == "")
            whole &= ~line.str.contains(_TRUNCATED_NUMBER)
            broken += rows.filter(~whole)["number"].to_list()
            blocks.append(self._numbers(rows.filter(whole).with_columns(cells.list.head(width)), decimal_commas))
        if len(broken) > max(1, lines.height / 2):
            raise FileRefusedError(
                msg(
                    "fds.mostly_malformed",
                    "line {line} and most others do not have the {cells:,} cells that the header names. Check the "
                    "separator and the decimal mark.",
                    line=broken[0],
                    cells=width,
                )
            )
        if broken:
            self.warnings.append(
                msg(
                    "fds.malformed_lines",
                    "lines cut short, or without the {cells:,} cells that the header names, were left out: "
                    "{count:,}, the first being line {line}.",
                    cells=width,
                    count=len(broken),
                    line=broken[0],
                )
            )
        return np.concatenate(blocks).T

    def _split(self, lines: pl.Series) -> pl.Series:
        if lines.str.contains('"', literal=True).any():
            return pl.Series([_cells(line.strip("\r"), self._separator) for line in lines], dtype=pl.List(pl.String))
        return lines.str.split(self._separator)

    def _numbers(self, rows: pl.DataFrame, decimal_commas: bool) -> Array:
        width = len(self._names)
        try:
            table = to_numbers(rows["cells"].explode(empty_as_null=False), decimal_commas).reshape(-1, width)
        except NotANumberError as error:
            row, column = divmod(error.index, width)
            raise error.refusal(rows["number"][row], self._names[column]) from None
        if (timeless := np.isnan(table[:, 0])).any():
            raise FileRefusedError(
                msg(
                    "fds.no_time",
                    "line {line} has no time. Mend or delete it.",
                    line=rows["number"][int(timeless.argmax())],
                )
            )
        return table
