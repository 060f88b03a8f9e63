"""A number given as a distribution. SciPy is slow to load, so only drawing from one imports it."""

import math
from collections.abc import Callable
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from riskhouse.messages import joined, msg
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.study.schema import Name, Positive, Section
from riskhouse.text import all_of

_Z_95 = 1.6448536269514722
_LEAST_KEPT = 1e-9  # further out in a tail, rounding would decide the draws
_FORMS = {
    "lognormal": (("median", "error_factor"), ("mean", "error_factor")),
    "normal": (("mean", "sd"),),
    "uniform": (("min", "max"),),
    "loguniform": (("min", "max"),),
    "triangular": (("min", "mode", "max"),),
    "beta": (("mean", "sd"), ("alpha", "beta")),
    "gamma": (("mean", "sd"),),
}
_SUPPORTS = {"lognormal": (0, math.inf), "loguniform": (0, math.inf), "gamma": (0, math.inf), "beta": (0, 1)}

Number = Annotated[float, Field(ge=-1e15, le=1e15)]
Function = Callable[[Array], Array]


class Distribution(Section):
    """A distribution in place of a number. `min` and `max` cut off a distribution that they do not define."""

    distribution: Literal["lognormal", "normal", "uniform", "loguniform", "triangular", "beta", "gamma"]
    median: Number | None = None
    mean: Number | None = None
    mode: Number | None = None
    error_factor: Annotated[float, Field(gt=1, le=1000)] | None = None
    sd: Annotated[Number, Field(gt=1e-100)] | None = None
    alpha: Annotated[Positive, Field(le=1e15)] | None = None
    beta: Annotated[Positive, Field(le=1e15)] | None = None
    min: Number | None = None
    max: Number | None = None
    value: Number | None = None
    group: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given, forms = self.model_fields_set - {"distribution", "value", "group"}, _FORMS[self.distribution]
        if not any(set(form) <= given <= {*form, "min", "max"} for form in forms):
            wanted = joined(map(all_of, forms), msg("distribution.or_form", ", or "))
            raise ValueError(
                msg(
                    "distribution.wrong_parameters",
                    "a {distribution} distribution takes {parameters}. Give just those.",
                    distribution=self.distribution,
                    parameters=wanted,
                )
            )
        if self.lowest >= self.highest:
            raise ValueError(
                msg("distribution.empty_range", "max must be above min. Correct them, or write a plain number.")
            )
        floor, ceiling = _SUPPORTS.get(self.distribution, (-math.inf, math.inf))
        for key in ("median", "mean", *(["min"] if self.distribution == "loguniform" else [])):
            if (number := getattr(self, key)) is not None and not floor < number < ceiling:
                span = (
                    msg("distribution.above_zero", "above 0")
                    if ceiling == math.inf
                    else msg("distribution.within_zero_and_one", "between 0 and 1")
                )
                raise ValueError(
                    msg(
                        "distribution.outside_support",
                        "the {key} of a {distribution} distribution must be {requirement}. Correct it.",
                        key=key,
                        distribution=self.distribution,
                        requirement=span,
                    )
                )
        if self.distribution == "beta" and self._shapes[0] <= 0:
            raise ValueError(
                msg(
                    "distribution.sd_too_large",
                    "sd is too large for a beta distribution: it must be under √(mean (1 - mean)). Lower it.",
                )
            )
        for key, number in (("mode", self.mode), (self.point_key, self.point)):
            if number is not None and not max(floor, self.lowest) <= number <= min(ceiling, self.highest):
                raise ValueError(
                    msg(
                        "distribution.point_outside_range",
                        "its {key}, {value:g}, is outside its range. Correct that, or min and max.",
                        key=key,
                        value=number,
                    )
                )
        return self

    @property
    def lowest(self) -> float:
        return -math.inf if self.min is None else self.min

    @property
    def highest(self) -> float:
        return math.inf if self.max is None else self.max

    @property
    def is_bounded(self) -> bool:
        """Whether min and max define it."""
        return "min" in _FORMS[self.distribution][0]

    @property
    def point_key(self) -> str:
        return next((key for key in ("value", "median", "mode") if getattr(self, key) is not None), "mean")

    @property
    def point(self) -> float:
        """The stated value, else the centre that is stated, else the mean."""
        if (stated := getattr(self, self.point_key)) is not None:
            return float(stated)
        if self.distribution == "beta":
            return self._shapes[0] / sum(self._shapes)
        if self.distribution == "loguniform":
            return (self.highest - self.lowest) / math.log(self.highest / self.lowest)
        return (self.lowest + self.highest) / 2

    @property
    def text(self) -> str:
        numbers = self.model_dump(exclude_none=True, exclude={"distribution", "value", "group"})
        return f"{self.distribution}({', '.join(f'{key} = {number:.6g}' for key, number in numbers.items())})"

    def quantiles(self, probabilities: Array, lowest: float = -math.inf, highest: float = math.inf) -> Array:
        """The quantiles of the distribution truncated to these bounds and its own."""
        lowest, highest = max(lowest, self.lowest), min(highest, self.highest)
        first, last = self._cdf_at(lowest, highest)
        return np.clip(self._functions()[1](first + probabilities * (last - first)), lowest, highest)

    def probability_within(self, lowest: float, highest: float) -> float:
        """The fraction of the distribution that these bounds keep."""
        kept = np.diff(self._cdf_at(max(lowest, self.lowest), min(highest, self.highest)))[0]
        whole = np.diff(self._cdf_at(self.lowest, self.highest))[0]
        return float(kept / whole) if kept > _LEAST_KEPT else 0.0

    def _cdf_at(self, lowest: float, highest: float) -> Array:
        if self.is_bounded:
            return np.array([0.0, 1.0])
        with np.errstate(divide="ignore"):
            return self._functions()[0](np.clip([lowest, highest], *_SUPPORTS.get(self.distribution, (None, None))))

    @property
    def _shapes(self) -> tuple[float, float]:
        if self.alpha and self.beta:
            return self.alpha, self.beta
        assert self.mean and self.sd
        trials = self.mean * (1 - self.mean) / self.sd**2 - 1
        return self.mean * trials, (1 - self.mean) * trials

    def _functions(self) -> tuple[Function, Function]:
        """The distribution function, which a bounded one has no use for, and its inverse."""
        from scipy.special import betainc, betaincinv, gammainc, gammaincinv, ndtr, ndtri

        mean, sd, low, width = self.mean or 0, self.sd or 0, self.lowest, self.highest - self.lowest
        match self.distribution:
            case "lognormal":
                sigma = math.log(self.error_factor or 1) / _Z_95
                median = self.median or mean * math.exp(-(sigma**2) / 2)
                return lambda x: ndtr(np.log(x / median) / sigma), lambda p: median * np.exp(sigma * ndtri(p))
            case "normal":
                return lambda x: ndtr((x - mean) / sd), lambda p: mean + sd * ndtri(p)
            case "beta":
                return lambda x: betainc(*self._shapes, x), lambda p: betaincinv(*self._shapes, p)
            case "gamma":
                shape, scale = (mean / sd) ** 2, sd**2 / mean
                return lambda x: gammainc(shape, x / scale), lambda p: scale * gammaincinv(shape, p)
            case "uniform":
                return np.asarray, lambda p: low + width * p
            case "loguniform":
                return np.asarray, lambda p: low * (self.highest / low) ** p
        peak = ((self.mode or 0) - low) / width
        return (
            np.asarray,
            lambda p: low + width * np.where(p < peak, np.sqrt(p * peak), 1 - np.sqrt((1 - p) * (1 - peak))),
        )
