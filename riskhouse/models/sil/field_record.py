"""A function's observed failures against its THR."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from riskhouse.models.rate.poisson import exact_interval
from riskhouse.models.sil.equations import ROUNDING


def counted_record(link: Mapping[str, Any], thr_per_hour: float) -> dict[str, Any]:
    """From a row of LINKED_RATES. The count alone decides, by its exact 95% interval: a prior is no field record."""
    hours = link["exposure"]
    low, high = map(float, exact_interval(np.asarray(link["events"]), np.asarray(hours)))
    finding = "contradicts" if low > thr_per_hour else "meets" if high <= thr_per_hour else "too_short"
    return {
        "finding": finding,
        "observed_rate_per_hour": link["posterior_mean"],
        "rate_study": link["rate_study"],
        "failures": link["events"],
        "hours": hours,
        "rate_low_per_hour": low,
        "rate_high_per_hour": high,
        "hours_needed": hours * high / thr_per_hour if finding == "too_short" else None,
    }


def stated_record(rate_per_hour: float, thr_per_hour: float) -> dict[str, Any]:
    """A bare number is taken at its word, except 0: no failure in an unknown time shows nothing."""
    finding = "contradicts" if rate_per_hour > thr_per_hour * (1 + ROUNDING) else "meets"
    return {"finding": finding if rate_per_hour else "too_short", "observed_rate_per_hour": rate_per_hour}
