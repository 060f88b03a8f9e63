"""From a predicted rise to the probability of damage (Han et al., section 4.2)."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ModelUncertainty:
    """How FDS errs in a quantity, and how the quantity follows the heat release."""

    bias_factor: float
    relative_sd: float
    power: float


def true_rise(
    predicted_rise: float, heat_release_uncertainty: float, uncertainty: ModelUncertainty
) -> tuple[float, float]:
    """The true rise's mean μ = M / δ and its standard deviation s μ, where M is the rise under a larger fire."""
    mean = max(0, predicted_rise) * (1 + uncertainty.power * heat_release_uncertainty) / uncertainty.bias_factor
    return mean, uncertainty.relative_sd * mean


def exceedance_probability(threshold_rise: float, mean: float, sd: float) -> float:
    """The probability that the true rise exceeds the threshold (Han et al., eq. 2)."""
    return 0.5 * math.erfc((threshold_rise - mean) / (sd * math.sqrt(2))) if sd else 0.0
