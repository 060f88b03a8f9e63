"""The arrays that all models compute on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Floats = NDArray[np.floating[Any]]
"""An array in single or double precision."""
Index = NDArray[np.intp]


def counted_out(counts: NDArray[Any]) -> tuple[Index, Index]:
    """Each item's group and its index within that group, for groups of these sizes."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
