"""Parquet and JSON as grids: the names of the fields are the header, and the records are numbered from 1."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

import polars as pl

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.limits import MAX_FILE_BYTES, MAX_JSON_BYTES, MAX_SHEET_CELLS, check_table_size
from riskhouse.ingest.tables.grid import ROW_NUMBER, Grid
from riskhouse.ingest.tables.headers import column_name
from riskhouse.messages import msg

JSON_START = re.compile(rb'\s*(\[\s*[{\]]|\{\s*")')
_SPACE = re.compile(r"\s*")


def parquet_grid(content: bytes) -> Grid:
    import pyarrow  # type: ignore[import-untyped]
    import pyarrow.parquet  # type: ignore[import-untyped]

    try:
        about = pyarrow.parquet.read_metadata(io.BytesIO(content))
        check_table_size(about.num_rows, about.num_columns)
        if sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups)) > MAX_FILE_BYTES:
            raise FileRefusedError(
                msg(
                    "parquet.too_large",
                    "it unpacks to more than the limit of {limit_mb:,} MB. Split it.",
                    limit_mb=MAX_FILE_BYTES // 2**20,
                )
            )
        return _grid([text for column in pl.read_parquet(content) for text in _as_text(column, column.name)])
    except (pyarrow.ArrowException, OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise FileRefusedError(
            msg("parquet.damaged", "the Parquet file is damaged or incomplete. Copy or export it again.")
        ) from None


def json_grid(utf8: bytes) -> Grid:
    """The grid of a JSON list of objects, of an object that holds one such list, or of one object a line."""
    if len(utf8) > MAX_JSON_BYTES:
        raise FileRefusedError(
            msg(
                "json.too_large",
                "it is over the limit of {limit_mb} MB for JSON. Save it as CSV.",
                limit_mb=MAX_JSON_BYTES // 2**20,
            )
        )
    try:
        records = [dict(_fields(record, "")) for record in _records(list(_values(utf8.decode())))]
        names = list(dict.fromkeys(name for record in records for name in record))
        check_table_size(len(records), len(names), MAX_SHEET_CELLS)
        return _grid([pl.Series(name, [record.get(name) for record in records], pl.String) for name in names])
    except json.JSONDecodeError as error:
        raise FileRefusedError(
            msg(
                "json.broken",
                "its JSON is broken on line {line}: {detail}. Export it again.",
                line=error.lineno,
                detail=error.msg,
            )
        ) from None
    except (RecursionError, UnicodeError):
        raise FileRefusedError(
            msg("json.too_deep", "its JSON is nested too deeply, or holds broken text. Export it again.")
        ) from None


def _grid(columns: list[pl.Series]) -> Grid:
    if not columns:
        raise FileRefusedError(msg("table.no_records", "it holds no records. Export it again."))
    rows = pl.DataFrame({str(at): pl.Series([column.name]).append(column) for at, column in enumerate(columns)})
    return Grid([rows.row(0)], lambda: rows.with_row_index(ROW_NUMBER))


def _as_text(column: pl.Series, header: str) -> Iterator[pl.Series]:
    column = column.alias(column_name(header))
    if column.dtype == pl.Struct:
        for field in column.struct.unnest():
            yield from _as_text(field, f"{header}.{field.name}")
    elif column.dtype.is_float():
        yield column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif column.dtype.is_decimal():  # a publisher's 1.000 would be a thousand
        yield column.cast(pl.String).str.replace(r"\.0+$|(\.\d*[1-9])0+$", "$1")
    elif column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration):
        yield pl.Series(column.name, [None if cell is None else str(cell) for cell in column.to_list()], pl.String)
    else:
        yield column.cast(pl.String)


def _values(text: str) -> Iterator[Any]:
    # Numbers stay as they were written, so that a long id keeps its digits.
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)
    at = 0
    while (gap := _SPACE.match(text, at)) and gap.end() < len(text):
        value, at = decoder.raw_decode(text, gap.end())
        yield value


def _records(values: list[Any]) -> list[dict[str, Any]]:
    if len(values) == 1 and isinstance(values[0], list):
        values = values[0]
    elif len(values) == 1:
        lists = {name: held for name, held in values[0].items() if isinstance(held, list) and _all_objects(held)}
        if len(lists) > 1:
            raise FileRefusedError(
                msg(
                    "json.several_lists",
                    "its JSON holds several lists: {lists}. Export one of them.",
                    lists=", ".join(lists),
                )
            )
        values = next(iter(lists.values()), values)
    if values and not _all_objects(values):
        raise FileRefusedError(
            msg("json.not_records", 'its JSON is not a list of objects. Export it as [{{"column": value}}, ...].')
        )
    return values


def _all_objects(values: list[Any]) -> bool:
    return bool(values) and all(isinstance(value, dict) for value in values)


def _fields(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, str | None]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value if isinstance(value, str | None) else json.dumps(value, ensure_ascii=False)
