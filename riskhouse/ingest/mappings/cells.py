"""A team's own cells, read as their mapping says. Where a cell is ambiguous, the mapping must choose."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import polars as pl

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.mappings.mapping import Mapping
from riskhouse.ingest.privacy import may_name_people
from riskhouse.ingest.tables.headers import find_column, header_key
from riskhouse.ingest.tables.table import Table
from riskhouse.ingest.tables.values import THREE_DIGITS, DecimalMark, decimal_mark, has_mark, parse_numbers
from riskhouse.messages import msg

NOT_PUBLISHED = (":", "..", "...", "…", "NA", "na", "n.a.", "NaN", "nan")
_DASHES = ("-", "\u2013", "\u2014", "\u2212", "\uff0d")


def with_value_maps(table: Table, mapping: Mapping) -> Table:
    """Apply the value maps. A cell matches whatever its case, and one that is not listed stays as it is."""
    cells = table.cells
    for name, value_map in mapping.values.items():
        if name in (mapping.header_rows or ()):
            continue
        for wanted in mapping.columns.get(name, [name]):
            header = table.header(wanted) or find_column(wanted, table.headers)
            assert header
            cells = cells.with_columns(mapped_values(cells[header], value_map))
    return replace(table, cells=cells)


def mapped_values(cells: pl.Series, value_map: dict[str, str]) -> pl.Series:
    """The cells with a value map applied. An exact match comes first, since m and M may be two codes."""
    exact = {cell.strip(): meaning for cell, meaning in value_map.items()}
    folded = {cell.lower(): meaning for cell, meaning in exact.items()}
    texts = cells.fill_null("")
    meant = texts.str.to_lowercase().replace_strict(folded, default=None, return_dtype=pl.String)
    if len(folded) < len(exact):
        # A third spelling could mean either, and stays as it is.
        ambiguous = [cell.lower() for cell, meaning in exact.items() if folded[cell.lower()] != meaning]
        meant = meant.set(texts.str.to_lowercase().is_in(ambiguous), None)
        meant = texts.replace_strict(exact, default=None, return_dtype=pl.String).fill_null(meant)
    return meant.fill_null(cells).replace("", None)


def own_columns(
    table: Table, mapping: Mapping, skipped: Iterable[str], needed: Iterable[str] = ()
) -> tuple[dict[str, pl.Series], list[str]]:
    """The columns to keep as they are, and a warning that names those left out for privacy."""
    kept = {header_key(name) for name in (*mapping.keep, *needed)}
    dropped = {header_key(name) for name in mapping.drop} | {header_key(name) for name in skipped}
    columns = {header: table.cells[header] for header in table.headers if header_key(header) not in dropped}
    private = [header for header, cells in columns.items() if header_key(header) not in kept and may_name_people(cells)]
    warnings: list[str] = []
    # A typo in drop would let the column in.
    if unknown := [name for name in mapping.drop if not table.has(name)]:
        warnings.append(
            msg(
                "mapping.unknown_drop",
                "drop names {columns}, which it does not have. Check the spelling.",
                columns=", ".join(unknown),
            )
        )
    if private:
        warnings.append(
            msg(
                "mapping.private_columns",
                "Left out, since they may name people: {columns}. List a column under keep in the mapping to load "
                "it all the same, or under drop to silence this.",
                columns=", ".join(private),
            )
        )
    return {header: cells for header, cells in columns.items() if header not in private}, warnings


def without_markers(cells: pl.Series, mapping: Mapping) -> pl.Series:
    """Cells of numbers, with 0 or null in place of the mapping's `zero` and `missing` markers."""
    value_map = dict.fromkeys((*NOT_PUBLISHED, *mapping.missing)) | dict.fromkeys(mapping.zero, "0")
    cells = cells.fill_null("0") if "" in mapping.zero else cells
    if not cells.is_in([*value_map, *_DASHES]).any():
        return cells
    cells = cells.replace(value_map)
    if len(dashes := cells.filter(cells.is_in(_DASHES))):
        raise FileRefusedError(
            msg(
                "mapping.ambiguous_dash",
                'it has {dash} where a number belongs, which may mean none or unknown. Add zero = "{as_zero}" or '
                'missing = "{as_missing}" to its mapping.',
                dash=dashes[0],
                as_zero=dashes[0],
                as_missing=dashes[0],
            )
        )
    return cells


def number_parser(
    table: Table, mapping: Mapping, columns: Sequence[pl.Series], evidence: Sequence[pl.Series] = ()
) -> Callable[[pl.Series], pl.Series]:
    """A parser of numbers with one decimal mark: the mapping's, or the one that `columns` and `evidence` show."""
    # In a sheet, in Parquet and in JSON, a number has a point whatever the locale.
    typed = table.separator is None
    marked = _marked(columns, "," if typed else "[.,]")
    mark: DecimalMark | None = mapping.decimal_mark
    if mark is None and len(marked):
        mark = decimal_mark(pl.concat([marked, _marked(evidence, "," if typed else "[.,]")]))
    if mark is None:
        ambiguous = marked.filter(marked.str.contains(THREE_DIGITS))
        # A program that separates cells by commas does not write 1.234 for a thousand.
        if len(ambiguous := ambiguous.filter(ambiguous.str.contains(",")) if table.separator == "," else ambiguous):
            raise FileRefusedError(
                msg(
                    "mapping.ambiguous_decimal_mark",
                    'its numbers do not tell whether {example} has thousands or decimals. Add decimal_mark = "." or '
                    'decimal_mark = "," to its mapping.',
                    example=ambiguous[0],
                )
            )

    def parse(cells: pl.Series) -> pl.Series:
        if typed and mark == ",":
            cells = cells.str.replace(r"^([^.,]*)\.([^.,]*)$", "$1,$2")
        numbers = parse_numbers(cells, mark or ".")
        # Among 4,100 and 3,900 a 4,10 is a typo, not four and a tenth.
        return numbers.set(~has_mark(cells, mark).fill_null(True), None) if mark and len(marked) else numbers

    return parse


def _marked(columns: Sequence[pl.Series], marks: str) -> pl.Series:
    return pl.concat([pl.Series(dtype=pl.String), *(cells.filter(cells.str.contains(marks)) for cells in columns)])
