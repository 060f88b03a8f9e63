"""What a fire's plumes put into a row of cells, for many time steps at once.

A plume changes its depth, or its slope, at three places only. Those changes are gathered, then summed along the row.
Places and lengths here are counted in cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array


class Deposits(NamedTuple):
    """By step: the cells at which something changes, and by how much."""

    cells: NDArray[np.intp]
    changes: Array
    sums: int
    """How often the changes are summed along the row to give each cell's amount."""

    def add_to(self, row: Array, steps: slice, weights: Array | float = 1) -> None:
        """Add these steps' amounts to the row, but none beyond its end. `weights` has a row for each step."""
        cells, changes = self.cells[steps], self.changes[steps] * weights
        cells, changes = cells[changes != 0], changes[changes != 0]
        if len(cells):
            first = cells.min()
            amounts = np.bincount(cells - first, changes)[: -self.sums][: len(row) - first]
            for _ in range(self.sums):
                amounts = amounts.cumsum()
            row[first : first + len(amounts)] += amounts


def even(amount: Array, middle: Array, back: Array, on: Array) -> Deposits:
    """The deposits of a plume of even depth, half of which goes each way."""
    cell, past = _split(np.column_stack([middle - back, middle, middle + on]))
    jumps = amount[:, None] / 2 * np.column_stack([1 / back, 1 / on - 1 / back, -1 / on])
    return Deposits(np.hstack([cell, cell + 1]), np.hstack([jumps * (1 - past), jumps * past]), 1)


def wedge(amount: Array, middle: Array, reach: Array) -> Deposits:
    """The deposits of a plume that thins to nothing, half of which goes each way."""
    cell, past = _split(np.column_stack([middle - reach, middle, middle + reach]))
    bends = (amount / reach**2)[:, None] * np.array([1, -2, 1])
    shares = ((1 - past) ** 2 / 2, 0.5 + past * (1 - past), past**2 / 2)
    return Deposits(np.hstack([cell, cell + 1, cell + 2]), np.hstack([bends * share for share in shares]), 2)


def _split(places: Array) -> tuple[NDArray[np.intp], Array]:
    cells = np.floor(places)
    return cells.astype(np.intp), places - cells
