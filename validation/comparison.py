"""A figure from elsewhere beside ours, and tables of those."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

AGREES, DIFFERS, LESS_CAUTIOUS = "agrees", "**differs**", "**differs, less cautious**"
_MOST_DIGITS = 6


@dataclass(frozen=True)
class Row:
    name: str
    theirs: float
    ours: float | None
    """None where riskhouse finds that nothing passes."""
    within: float
    """They agree up to this difference: a share of `theirs`, or with `absolute` in the figures' own unit."""
    cautious: Literal["higher", "lower"] | None = None
    """Which of two figures leads to the safer decision."""
    absolute: bool = False

    @property
    def difference(self) -> float | None:
        if self.ours is None:
            return None
        return self.ours - self.theirs if self.absolute else self.ours / self.theirs - 1

    @property
    def result(self) -> str:
        if self.difference is None:
            return DIFFERS
        if abs(self.difference) <= self.within:
            return AGREES
        return LESS_CAUTIOUS if self.cautious == ("higher" if self.difference < 0 else "lower") else DIFFERS

    def markdown(self) -> str:
        # Enough digits to show what is allowed. A published figure keeps its own.
        digits = min(2 - math.floor(math.log10(self.within)), _MOST_DIGITS) if 0 < self.within < 1 else _MOST_DIGITS
        theirs = number(
            self.theirs, _MOST_DIGITS if float(f"{self.theirs:.{_MOST_DIGITS}g}") == self.theirs else digits
        )
        if self.difference is None:
            ours, difference = "none", ""
        elif self.absolute:
            ours, difference = number(round(self.ours, 1)), _signed(round(self.difference, 1))
        else:
            ours = number(self.ours, digits)
            difference = (
                f"× {number(self.difference + 1, 3)}" if self.difference > 1 else f"{_signed(100 * self.difference)}%"
            )
        within = number(self.within) if self.absolute else f"{100 * self.within:.7f}".rstrip("0").rstrip(".") + "%"
        return f"| {self.name} | {theirs} | {ours} | {difference} | {within} | {self.result} |"


@dataclass(frozen=True)
class Comparison:
    title: str
    source: str
    """Heads the column of their figures."""
    rows: Sequence[Row]
    remarks: str
    dependence: str | None = None
    """Why agreement is no independent evidence, if it is not."""

    def markdown(self) -> str:
        caveat = [_wrapped(f"**Not independent:** {self.dependence}"), ""] if self.dependence else []
        head = [f"| figure | {self.source} | riskhouse | difference | allowed | result |", "|---|--:|--:|--:|--:|---|"]
        rows = [row.markdown() for row in self.rows]
        return "\n".join([f"### {self.title}", "", _wrapped(self.remarks), "", *caveat, *head, *rows])


def number(value: float, digits: int = _MOST_DIGITS) -> str:
    if value and abs(value) < 0.001:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    return f"{round(value) if abs(value) >= 10**digits else float(f'{value:.{digits}g}'):,.10g}"


def _signed(difference: float) -> str:
    rounded = round(difference, 0 if abs(difference) >= 10 else 1 if abs(difference) >= 1 else 2)
    return f"{rounded:+g}" if rounded else "0"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 120, break_on_hyphens=False, break_long_words=False)
