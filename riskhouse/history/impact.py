"""Which figures a cause can have moved. Only what is impossible is ruled out."""

from dataclasses import dataclass
from typing import Literal

from riskhouse.history.figures import FIGURES

JUDGED = frozenset(figure.quantity for figure in FIGURES if figure.judged)
SAMPLED = frozenset(figure.quantity for figure in FIGURES if figure.table in ("result_bands", "result_probabilities"))
OF_MEASURES = frozenset({"cost per life"})
# By how a study key begins.
_CONFINED_KEYS = {
    "criteri": JUDGED,
    "measure[": OF_MEASURES,
    "cost_benefit.": OF_MEASURES,
    "sampling.": SAMPLED,
    "prior.": frozenset({"posterior mean"}),
}


@dataclass(frozen=True)
class Cause:
    cause: Literal["data", "study", "model"]
    input_type: str
    name: str
    before: str | None
    after: str | None
    detail: str
    through: str | None = None
    matters: bool = True
    """False where the input changed, but not in anything that the study takes from it."""
    moves_only: frozenset[str] | None = None
    """The quantities that it is confined to."""


def confined_to(key: str) -> frozenset[str] | None:
    return next((quantities for start, quantities in _CONFINED_KEYS.items() if key.startswith(start)), None)


def can_move(cause: Cause, quantity: str, note: str = "") -> bool:
    """The `note` of a linked rate begins with the name of its rate study."""
    if cause.moves_only is not None:
        return quantity in cause.moves_only
    key = cause.name if cause.input_type == "key" else ""
    if quantity == "linked rate" and cause.through:
        return note.startswith(f"{cause.through}: ")
    if quantity == "linked rate":
        return "{ rate" in f"{cause.before} {cause.after}" or key.endswith("name")
    if quantity == "outcome probability":  # a tree takes nothing but its initiator's frequency over a link
        return not (cause.through or key.startswith("initiator.") or key.endswith(".fatalities"))
    return True
