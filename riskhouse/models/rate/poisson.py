"""The statistics of counts: exact intervals, the gamma update and a test for trend.

SciPy takes a third of a second to import, so only a refresh that computes a rate does.
"""

from typing import NamedTuple

import numpy as np

from riskhouse.models.core.arrays import Array


class GammaPrior(NamedTuple):
    shape: float
    exposure: float


JEFFREYS = GammaPrior(0.5, 0.0)


class Trend(NamedTuple):
    change_per_year: float | None
    p_value: float


def exact_interval(events: Array, exposure: Array) -> tuple[Array, Array]:
    """Garwood's 95% interval. chi2(p; 2n) / 2 is the gamma quantile of shape n."""
    from scipy.special import gammaincinv

    low = np.where(events > 0, gammaincinv(np.maximum(events, 1), 0.025), 0.0)
    return low / exposure, gammaincinv(events + 1, 0.975) / exposure


def posterior_mean(events: Array, exposure: Array, prior: GammaPrior) -> Array:
    return (prior.shape + events) / (prior.exposure + exposure)


def gamma_prior(mean: float, error_factor: float) -> GammaPrior:
    """The gamma distribution with this mean whose 95th percentile is `error_factor` times its median."""
    from scipy.optimize import brentq
    from scipy.special import gammaincinv

    shape = brentq(lambda a: gammaincinv(a, 0.95) / gammaincinv(a, 0.5) - error_factor, 0.01, 1e6, xtol=1e-14)
    return GammaPrior(shape, shape / mean)


def trend(years: Array, events: Array, exposure: Array) -> Trend | None:
    """Poisson regression of the rate on the year, against one constant rate, by the ratio of likelihoods."""
    from scipy.optimize import brentq
    from scipy.special import chdtrc, log_softmax, softmax

    if len(years) < 3 or events.sum() == 0:
        return None
    time = years - years.mean()

    def score(slope: float) -> float:
        return float(events @ time - events.sum() * softmax(np.log(exposure) + slope * time) @ time)

    def log_likelihood(slope: float) -> float:
        return float(events @ log_softmax(np.log(exposure) + slope * time))

    # With every event in the first or the last year, the best slope is infinite.
    at_an_end = events.sum() in (events[time.argmin()], events[time.argmax()])
    steepest = 60.0
    slope = np.sign(score(0)) * steepest if at_an_end else brentq(score, -steepest, steepest)
    p_value = chdtrc(1, max(0.0, 2 * (log_likelihood(slope) - log_likelihood(0))))
    return Trend(None if at_an_end else float(np.expm1(slope)), float(p_value))
