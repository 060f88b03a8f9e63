"""Text cells become numbers. A cell that cannot be read becomes null."""

from typing import Literal, cast

import polars as pl

DecimalMark = Literal[".", ","]

_NUMBER = {
    ".": r"^[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?$",
    ",": r"^[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?$",
}
THREE_DIGITS = r"^[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}$"
"""A number whose mark may stand before decimals, or between thousands."""


def null_strings(count: int) -> pl.Series:
    """A text column of `count` nulls."""
    return pl.repeat(None, count, dtype=pl.String, eager=True)


def decimal_mark(cells: pl.Series) -> DecimalMark | None:
    """The decimal mark that the cells show; None where each could be read both ways, as `1,234` can."""
    text = _without_digit_spaces(cells.filter(cells.str.contains("[.,]")))
    point, comma = (text.str.contains(_NUMBER[mark]) for mark in (".", ","))
    either = point & comma
    # One mistyped 4,10 must not make decimals of a table full of 4,100.
    shown = {
        mark
        for mark, only in ((".", point & ~comma), (",", comma & ~point))
        if only.sum() >= max(1, (either & text.str.contains(mark, literal=True)).sum())
    }
    return cast(DecimalMark, shown.pop()) if len(shown) == 1 else None


def parse_numbers(cells: pl.Series, three_digits: DecimalMark | Literal["thousands", "decimals"]) -> pl.Series:
    """Read numbers with either decimal mark. `three_digits` settles `1,234` and `1.234`, outright or by the mark."""
    plain = cells
    if three_digits in (",", "thousands"):
        plain = pl.select(pl.when(~cells.str.contains(".", literal=True)).then(cells)).to_series()
    if three_digits in (",", "decimals"):
        plain = plain.str.replace(",", ".", literal=True)
    numbers = plain.cast(pl.Float64, strict=False).alias(cells.name)
    rest = (cells.is_not_null() & ~numbers.is_finite().fill_null(False)).arg_true()
    return numbers.scatter(rest, _grouped_numbers(cells.gather(rest), three_digits)) if len(rest) else numbers


def _grouped_numbers(cells: pl.Series, three_digits: str) -> pl.Series:
    text = _without_digit_spaces(cells)
    by_mark = {
        mark: pl.when(text.str.contains(_NUMBER[mark])).then(
            text.str.replace_all(other, "", literal=True).str.replace(",", ".").cast(pl.Float64, strict=False)
        )
        for mark, other in ((".", ","), (",", "."))
    }
    point, comma = by_mark["."], by_mark[","]
    number = {
        ".": pl.coalesce(point, comma),
        ",": pl.coalesce(comma, point),
        "thousands": pl.when(comma.abs() > point.abs()).then(comma).otherwise(pl.coalesce(point, comma)),
        "decimals": pl.when(comma.abs() < point.abs()).then(comma).otherwise(pl.coalesce(point, comma)),
    }[three_digits]
    return pl.select(pl.when(number.is_finite()).then(number).alias(cells.name)).to_series()


def has_mark(cells: pl.Series, mark: DecimalMark) -> pl.Series:
    """Whether each cell can be a number with this decimal mark."""
    return _without_digit_spaces(cells).str.contains(_NUMBER[mark])


def with_plain_digits(cells: pl.Series) -> pl.Series:
    """The cells with ASCII in place of the full-width digits and signs that East Asian keyboards type."""
    wide = {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+-/"}
    return cells.str.replace_many(wide | {"\u2212": "-"})


def _without_digit_spaces(cells: pl.Series) -> pl.Series:
    return with_plain_digits(cells).str.replace_all(r"[\s'\u2019](\d{3})", "$1")


def parse_counts(cells: pl.Series) -> pl.Series:
    """Read whole numbers from 0 up."""
    return as_counts(parse_numbers(cells, three_digits="thousands"))


def as_counts(numbers: pl.Series) -> pl.Series:
    return numbers.cast(pl.Int32, strict=False).scatter((~((numbers >= 0) & (numbers % 1 == 0))).arg_true(), None)


def within(values: pl.Series, lowest: float, highest: float) -> pl.Series:
    return pl.select(pl.when(values.is_between(lowest, highest)).then(values)).to_series()
