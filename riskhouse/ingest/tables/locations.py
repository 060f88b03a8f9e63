"""How a message names a row of a table, or a feature of a map."""

from typing import Literal

from riskhouse.messages import msg

RowKind = Literal["row", "feature"]


def location(number: int, kind: RowKind = "row") -> str:
    """The words "row 7" or "feature 7"."""
    if kind == "row":
        return msg("table.row", "row {number}", number=number)
    return msg("table.feature", "feature {number}", number=number)
