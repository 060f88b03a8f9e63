"""From a predicted rise to the probability of damage (Han et al., section 4.2)."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ModelRecord:
    """How FDS errs in a quantity, and how the quantity follows the heat release."""

    bias_factor: float
    relative_sd: float
    power: float


def true_rise(predicted_rise: float, heat_release_uncertainty: float, record: ModelRecord) -> tuple[float, float]:
    """Its mean μ = M / δ and its standard deviation s μ, where M is the rise under a larger fire."""
    mean = max(0, predicted_rise) * (1 + record.power * heat_release_uncertainty) / record.bias_factor
    return mean, record.relative_sd * mean


def exceedance_probability(threshold_rise: float, mean: float, sd: float) -> float:
    """Equation 2."""
    return 0.5 * math.erfc((threshold_rise - mean) / (sd * math.sqrt(2))) if sd else 0.0
