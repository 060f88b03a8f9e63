"""A SIL study for many samples at once, and with a measure."""

import numpy as np
import polars as pl

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.appraisal import (
    INDIVIDUAL_RISK,
    Appraisal,
    Comparison,
    Draws,
    Frames,
    Metric,
    Metrics,
    MetricValue,
    Sampled,
)
from riskhouse.models.core.arrays import Array
from riskhouse.models.sil.equations import (
    LEVEL_NAMES,
    level_index,
    quantitative_factor,
    semi_quantitative_factor,
    thr_per_hour,
)
from riskhouse.models.sil.study import Function, Hazard, SilStudy, shares
from riskhouse.models.sil.tables import SIL_ALLOCATIONS, SIL_FIELD_RECORDS
from riskhouse.text import quoted

_THR, _OBSERVED = "thr_per_hour", "observed_rate_per_hour"
_LEAST_RISK_FACTOR = 1e-30  # a draw may round to 0, and any THR is then tolerable


def sample_sil(study: SilStudy, draws: Draws) -> Sampled:
    """Each function's THR, SIL and observed rate in these samples."""
    sampled = Sampled()
    for number, (function, share) in enumerate(zip(study.function, shares(study.function), strict=True), 1):
        key, metric = f"function[{number}]", Metric(_THR, function.name)
        hazards = {f"{key}.hazard[{at}]": hazard for at, hazard in enumerate(function.hazard, 1)} or {key: function}
        by_method = sum(_factors(function, key, *hazard, draws) for hazard in hazards.items())
        factor = np.max(by_method, axis=0, initial=_LEAST_RISK_FACTOR)
        sampled.values[metric] = thr = thr_per_hour(
            share * study.tolerable_individual_risk_per_year, factor, study.basis
        )
        levels = level_index(thr)
        sampled.findings |= {(metric, name): levels == index for index, name in enumerate(LEVEL_NAMES)}
        if function.observed_rate_per_hour is not None:
            observed = draws.of(f"{key}.{_OBSERVED}", function.observed_rate_per_hour)
            sampled.values[Metric(_OBSERVED, function.name)] = observed
            sampled.findings[Metric(_OBSERVED, function.name), "exceeded"] = observed > thr
    return sampled


def _factors(function: Function, function_key: str, key: str, hazard: Hazard, draws: Draws) -> Array:
    """One hazard's risk factors, by method and sample."""

    def number(name: str) -> Array:
        owner, owner_key = (function, function_key) if getattr(hazard, name) is None else (hazard, key)
        return draws.of(f"{owner_key}.{name}", getattr(owner, name))

    accidents = {f"{key}.accident[{at}]": accident for at, accident in enumerate(hazard.accident, 1)}
    fatal = [draws.of(f"{at}.fatality_probability", one.fatality_probability) for at, one in accidents.items()]
    uses, factors = number("uses_per_year"), []
    if function.is_quantitative:
        probabilities = [draws.of(f"{at}.probability", one.probability or 0) for at, one in accidents.items()]
        chances = zip(probabilities, fatal, strict=True)
        factors.append(quantitative_factor(uses, number("hazard_duration_h"), number("exposure_h"), chances))
    if steps := hazard.semi_quantitative or function.semi_quantitative:
        factors.append(semi_quantitative_factor(uses, steps.exposure, steps.barriers, fatal))
    return np.array(factors)


def _metrics(frames: Frames) -> Metrics:
    """THRs and observed rates. A THR that is beyond SIL 4, or that its record contradicts, is not met."""
    allocations, records = (frames[table.name].filter("governing") for table in (SIL_ALLOCATIONS, SIL_FIELD_RECORDS))
    return {
        Metric(_THR, name): MetricValue(thr, LEVEL_NAMES[level_index(thr)], leading=True, intolerable=beyond_sil4)
        for name, thr, beyond_sil4 in allocations.select("safety_function", _THR, "beyond_sil4").rows()
    } | {
        Metric(_OBSERVED, name): MetricValue(
            rate, leading=finding == "contradicts", intolerable=finding == "contradicts"
        )
        for name, rate, finding in records.select("safety_function", _OBSERVED, "finding").rows()
    }


def _compare(study: SilStudy, before: Frames, after: Frames) -> list[Comparison]:
    """The individual risk without a measure and with it.

    A function is taken to fail at its THR without the measure or, if its record contradicts that, as observed.
    """
    olds, news = (frames[SIL_ALLOCATIONS.name].filter("governing") for frames in (before, after))
    rates = dict(pl.concat([news, olds]).select("safety_function", _THR).rows())
    failing = before[SIL_FIELD_RECORDS.name].filter("governing", finding="contradicts")
    rates_before = rates | dict(failing.select("safety_function", _OBSERVED).rows())
    # A measure may state a better record, such as that of another make. It is credited down to the THR.
    observed = dict(after[SIL_FIELD_RECORDS.name].select("safety_function", _OBSERVED).rows())
    if dropped := sorted(set(failing["safety_function"]) & set(news["safety_function"]) - observed.keys()):
        raise StudyRefusedError(
            msg(
                "sil.measure_drops_record",
                "it removes the field record that contradicts the THR of function {function}, which makes nothing "
                "safer. Give the observed_rate_per_hour that is to be expected with it.",
                function=quoted(dropped[0]),
            )
        )
    better = {name: max(rates[name], observed[name]) for name in failing["safety_function"] if name in observed}
    risk_before, risk_after = (
        sum(per_hour[name] * factor for name, factor in rows.select("safety_function", "risk_factor").rows())
        for rows, per_hour in ((olds, rates_before), (news, rates_before | better))
    )
    metrics = _metrics(before), _metrics(after)
    return [Comparison("all", *metrics, INDIVIDUAL_RISK, risk_before, risk_after, study.people_exposed)]


APPRAISAL = Appraisal(
    _metrics,
    _compare,
    vectorized_keys=".*",
    fixed_keys=r".*\.(share|semi_quantitative\..*)|people_exposed",
    criteria_keys="tolerable_individual_risk_per_year|basis|people_exposed",
    findings_best_first=LEVEL_NAMES,
)
