"""The default failure frequencies, by cause and hole (Jo et al., table 1: European transmission lines, 1970-1998)."""

from typing import Literal

PaperHole = Literal["small", "medium", "large"]

FAILURES_PER_KM_YEAR = 5.75e-4
HOLE_SHARES: dict[PaperHole, float] = {"small": 0.48, "medium": 0.39, "large": 0.13}

# Failures per km and year, and their percentages by hole. Where the paper prints "<1", the row is made up to 100.
_TABLE_1 = {
    "external_interference": (3.0e-4, (25, 56, 19)),
    "construction_defect": (1.1e-4, (69, 25, 6)),
    "corrosion": (8.1e-5, (97, 3, 0)),
    "ground_movement": (3.6e-5, (29, 31, 40)),
    "other": (5.4e-5, (74, 25, 1)),
}
PAPER_CAUSES = tuple(_TABLE_1)


def cause_shares(hole: PaperHole) -> dict[str, float]:
    """Each cause's share of a hole's failures. The table's rows do not add up to the total that the paper uses."""
    column = list(HOLE_SHARES).index(hole)
    failures = {cause: frequency * percentages[column] for cause, (frequency, percentages) in _TABLE_1.items()}
    return {cause: frequency / sum(failures.values()) for cause, frequency in failures.items()}
