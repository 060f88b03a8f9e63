"""The arrays that all models compute on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Floats = NDArray[np.floating[Any]]
"""In single or double precision."""
Index = NDArray[np.intp]


def counted_out(counts: NDArray[Any]) -> tuple[Index, Index]:
    """For owners of so many items each: every item's owner, and its number from 0 among that owner's."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
