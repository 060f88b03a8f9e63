"""Numbers as Fortran writes them, and as a spreadsheet writes them back."""

import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from riskhouse.ingest import FileRefusedError
from riskhouse.messages import msg

_NO_VALUE = r"(?i)^(|[+-]?(nan|inf|infinity)|\*+|#n/a|#num!)$"
_GROUPED = r"^[+-]?[1-9]\d{{0,2}}({mark}\d{{3}})+({decimal}\d*)?$"


class NotANumberError(ValueError):
    def __init__(self, index: int, cell: str) -> None:
        self.index, self.cell = index, cell[:40]

    def refusal(self, line: int, column: str) -> FileRefusedError:
        """The error for the user, once the caller has found the cell's line and column."""
        return FileRefusedError(
            msg(
                "fds.not_a_number",
                'line {line}, column {column}: "{cell}" cannot be read as a number. Mend the cell, or empty it.',
                line=line,
                column=column,
                cell=self.cell,
            )
        )


def has_decimal_commas(text: str, separator: str) -> bool:
    """Whether the commas within the cells of these lines are decimal marks, as against marks of thousands."""
    if separator == ",":
        text = ";".join(re.findall(r'"([^"\n]*)"', text)) + (";0.0" if "." in re.sub(r'"[^"\n]*"', "", text) else "")
    if not re.search(r"\d,\d", text):
        return False
    cannot_be_thousands = re.search(r"\d,(\d{1,2}|\d{4,})(?!\d)|\d,\d+[Ee]|(?<!\d)(0|\d{4,}),\d|\.\d{3},\d", text)
    return bool(cannot_be_thousands) or not re.search(r"\d\.\d", text)


def to_numbers(cells: pl.Series, decimal_commas: bool) -> NDArray[np.float64]:
    """The cells as floats; NaN where a cell is empty or says that it has no finite value."""
    cells = cells.fill_null("").str.strip_chars()
    plain = cells.str.replace(",", ".", literal=True) if decimal_commas else cells
    numbers = plain.cast(pl.Float64, strict=False)
    if decimal_commas and (ambiguous := cells.str.contains(r"^[+-]?[1-9]\d{0,2}\.\d{3}$").arg_true()).len():
        raise NotANumberError(ambiguous[0], cells[ambiguous[0]])  # 1.030 could be one, or a thousand
    odd = numbers.is_null().arg_true()
    repaired = _repaired(cells.gather(odd), decimal_commas)
    if (wrong := (repaired.is_null() & ~cells.gather(odd).str.contains(_NO_VALUE)).arg_true()).len():
        raise NotANumberError(odd[wrong[0]], cells[odd[wrong[0]]])
    values = numbers.to_numpy(writable=True)
    values[odd.to_numpy()] = repaired.to_numpy()
    values[np.isinf(values)] = np.nan
    return values


def _repaired(cells: pl.Series, decimal_commas: bool) -> pl.Series:
    mark, decimal = (r"\.", ",") if decimal_commas else (",", r"\.")
    cell = pl.col("cell")
    ungrouped = pl.when(cell.str.contains(_GROUPED.format(mark=mark, decimal=decimal))).then(
        cell.str.replace_all(mark, "")
    )
    # Fortran drops the E of an exponent that has too many digits for its field.
    with_exponent = ungrouped.otherwise(cell).str.replace(decimal, ".").str.replace(r"(\.\d*)([+-]\d{3})$", "${1}E${2}")
    return cells.to_frame("cell").select(with_exponent.str.replace("[Dd]", "E").cast(pl.Float64, strict=False))["cell"]
