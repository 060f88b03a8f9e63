"""The equivalent deaths that a fractional effective dose (FED) stands for."""

from typing import Literal

import numpy as np

from riskhouse.models.core.arrays import Array

Weights = Literal["yoo", "choi"]

DOSE_LIMITS = (0.1, 0.2, 0.3)
_DEATHS_BY_BAND = {"yoo": (0, 0.01, 0.1, 1), "choi": (0, 0.1, 0.1, 1)}


def equivalent_deaths(dose: Array, weights: Weights) -> Array:
    """The equivalent deaths of each person's FED (Yoo et al., eq. 2). A dose on a limit is in the band under it."""
    return np.array(_DEATHS_BY_BAND[weights], float)[np.searchsorted(DOSE_LIMITS, dose)]
