"""What to know before relying on an allocation."""

import math
from collections.abc import Iterator

from riskhouse.models.sil.equations import BASES, HOURS_PER_YEAR, ROUNDING
from riskhouse.models.sil.factors import Rows, hazard_label
from riskhouse.models.sil.study import Function, Hazard, SilStudy
from riskhouse.text import listing, quoted

HIGHEST_TOLERABLE_RISK_PER_YEAR = 1e-3
STEPS = (1, 0.1, 0.01)


def about_study(study: SilStudy) -> Iterator[str]:
    if (risk := study.tolerable_individual_risk_per_year) > HIGHEST_TOLERABLE_RISK_PER_YEAR:
        yield f"A tolerable risk of {risk:g} a year is over 1 in 1,000, far above the 1e-5 of IEC 62278. Check it."


def about_hazard(function: Function, hazard: Hazard, accidents: Rows) -> Iterator[str]:
    label = hazard_label(function, hazard)
    if (hours := (hazard.uses_per_year or 0) * (hazard.exposure_h or 0)) > HOURS_PER_YEAR * (1 + ROUNDING):
        yield f"In {label}, one person is exposed for {hours:,.0f} hours a year. Check uses_per_year and exposure_h."
    if (total := math.fsum(accident["probability"] or 0 for accident in accidents)) > 1 + ROUNDING:
        yield f"In {label}, the accidents' probabilities sum to {total:.4g}, so some are counted twice."
    for key, value in hazard.semi_quantitative or ():
        if value not in STEPS:
            yield f"In {label}, {key} = {value:g} is none of the semi-quantitative method's steps: 1, 0.1 and 0.01."


def about_levels(allocations: Rows, subsystems: Rows) -> Iterator[str]:
    """From one function's rows."""
    governing = next(row for row in allocations if row["governing"])
    name = quoted(governing["safety_function"])
    if governing["beyond_sil4"]:
        yield (
            f"Function {name} needs a THR of {governing['thr_per_hour']:.3g} per hour, which is beyond SIL 4: no "
            "single function can be credited with under 1e-9. Add an independent barrier, or lower the exposure."
        )
    elif beyond := [quoted(row["subsystem"]) for row in subsystems if row["governing"] and row["beyond_sil4"]]:
        yield f"Subsystem {listing(beyond)} of function {name} is left a THR under 1e-9 per hour, beyond SIL 4."
    for basis in BASES:
        full, *others = (row for row in allocations if row["basis"] == basis)
        for short in others:
            if full["sil"] != short["sil"]:
                ratio = full["risk_factor"] / short["risk_factor"]
                yield (
                    f"For function {name} the methods give different levels on the {basis} basis: SIL {full['sil']} "
                    f"(quantitative) and SIL {short['sil']} (semi-quantitative). The short cut is "
                    f"{float(f'{max(ratio, 1 / ratio):.3g}'):,.15g} times {'less' if ratio > 1 else 'more'} cautious."
                )


def about_record(records: Rows) -> Iterator[str]:
    for record in (record for record in records if record["governing"]):
        name = quoted(record["safety_function"])
        if record["finding"] == "contradicts":
            yield (
                f"The field record of function {name} contradicts its THR: {record['observed_rate_per_hour']:.3g} "
                f"failures per hour, against {record['thr_per_hour']:.3g}."
            )
        elif "hours" not in record:
            yield (
                f"The observed rate of function {name} is a bare number, so the length of its record is not weighed. "
                "Link to a rate study with the failures and the hours."
            )
