"""A rate study, from its keys and sources to its tables."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from riskhouse.models.core.inputs import Inputs, Source
from riskhouse.models.core.model import Result
from riskhouse.models.core.study.schema import Parameter
from riskhouse.models.rate.coverage import about_forms, about_gaps, about_guessed_years
from riskhouse.models.rate.events import about_unknown_weights, covered_years, events_by, select_events, what_is_counted
from riskhouse.models.rate.exposure import exposure_by_year, select_exposure
from riskhouse.models.rate.period import choose_years
from riskhouse.models.rate.poisson import (
    JEFFREYS,
    GammaPrior,
    Trend,
    exact_interval,
    gamma_prior,
    posterior_mean,
    trend,
)
from riskhouse.models.rate.selection import check_in_every_form, check_where
from riskhouse.models.rate.study import RateStudy
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_INCIDENTS, RATE_SUMMARIES
from riskhouse.models.rate.units import UNITS
from riskhouse.models.rate.warnings import (
    about_exposure,
    about_files,
    about_flags,
    about_groups,
    about_hidden_totals,
    about_scope,
    about_spellings,
    about_study,
    about_sums,
)
from riskhouse.text import year_ranges

SelectedEvents = Sequence[tuple[Source, pl.DataFrame]]


def compute(study: RateStudy, inputs: Inputs) -> Result:
    sources = [inputs.sources[name] for name in study.events.source or []]
    check_where(sources, study.events.where, "events.where")
    covered = {source.name: covered_years(study, source) for source in sources}
    volumes = inputs.sources[study.exposure.source] if study.exposure.source else None
    if volumes:
        volume_rows = select_exposure(study.exposure, volumes)
        yearly_exposure = exposure_by_year(volume_rows)
        covered[volumes.name] = set(yearly_exposure)
    years = choose_years(study, covered, [source.name for source in sources if source.guessed_ends])
    chosen = [(source, select_events(study, source, years)) for source in sources]
    events = (study.events.count or 0) + sum(int(rows["weight"].sum()) for _, rows in chosen)
    counted = what_is_counted(study, chosen)
    warnings = _source_warnings(study, chosen, years)

    by_year, base_units = None, 1.0
    if volumes:
        for name in study.exposure.where:
            check_in_every_form(volumes, name, years, "exposure.where")
        exposure, unit = sum(yearly_exposure[year] for year in years), volume_rows["unit"][0]
        by_year = _by_year(chosen, {year: yearly_exposure[year] for year in years}) if chosen else None
        warnings += about_files(volumes, years)
        warnings += about_exposure(volumes, yearly_exposure, years)
        in_years = volume_rows.filter(pl.col("year").is_in(years))
        warnings += about_flags(volumes, in_years)
        warnings += about_hidden_totals(volumes, in_years, "amount")
        for source, rows in chosen:
            warnings += about_scope(study, source, rows, volumes, volume_rows)
    else:
        assert study.exposure.amount and study.exposure.unit
        unit, base_units = UNITS.get(study.exposure.unit, (study.exposure.unit, 1.0))
        exposure = study.exposure.amount * base_units

    groups = [pl.DataFrame({"label": "all", "events": events, "exposure": exposure, "dimension": "all"})]
    for name in study.by:
        group = by_year if name == "year" else events_by(study, name, chosen).with_columns(exposure=pl.lit(exposure))
        assert group is not None
        groups.append(group.with_columns(pl.col("label").cast(pl.String), dimension=pl.lit(name)))
    # The prior's mean is per unit as the study wrote it.
    prior = gamma_prior(study.prior.mean / base_units, study.prior.error_factor) if study.prior else JEFFREYS
    fit = None if by_year is None or counted != "incidents" else trend(*by_year.cast(pl.Float64).to_numpy().T)
    listed = [rows.select("source", "incident_id") for source, rows in chosen if source.table == "incidents"]
    return Result(
        tables={
            ACCIDENT_RATES: _with_rates(pl.concat(groups), prior).with_columns(exposure_unit=pl.lit(unit)),
            RATE_SUMMARIES: [_summary(counted, years, prior, fit)],
            RATE_INCIDENTS: pl.concat(listed) if listed else [],
        },
        warnings=[*warnings, *about_study(study, counted, not any(rows.height for _, rows in chosen), fit)],
        assumptions=_assumptions(study, years),
    )


def _by_year(chosen: SelectedEvents, exposure: dict[int, float]) -> pl.DataFrame:
    counted = pl.concat(rows.select(pl.col("year").cast(pl.Int64), "weight") for _, rows in chosen)
    years = pl.DataFrame({"year": list(exposure), "exposure": list(exposure.values())})
    joined = years.join(counted.group_by("year").sum(), on="year", how="left").sort("year")
    return joined.select(label="year", events=pl.col("weight").fill_null(0), exposure="exposure")


def _with_rates(groups: pl.DataFrame, prior: GammaPrior) -> pl.DataFrame:
    events, exposure = groups["events"].to_numpy().astype(np.float64), groups["exposure"].to_numpy()
    low, high = exact_interval(events, exposure)
    return groups.with_columns(
        rate=events / exposure, rate_low=low, rate_high=high, posterior_mean=posterior_mean(events, exposure, prior)
    )


def _summary(counted: str, years: Sequence[int], prior: GammaPrior, fit: Trend | None) -> dict[str, object]:
    return {
        "counted": counted,
        "years": year_ranges(years) if years else None,
        "prior_shape": prior.shape,
        "prior_exposure": prior.exposure,
        "trend_per_year": fit.change_per_year if fit else None,
        "trend_p_value": fit.p_value if fit else None,
    }


def _source_warnings(study: RateStudy, chosen: SelectedEvents, years: Sequence[int]) -> list[str]:
    warnings: list[str] = []
    for source, rows in chosen:
        warnings += about_files(source, years)
        if source.table == "incidents":
            warnings += about_gaps(study, source, years)
            warnings += about_forms(study, source, years)
            warnings += about_spellings(study, source, years)
            warnings += about_guessed_years(source, years)
        else:
            warnings += about_flags(source, rows)
            warnings += about_sums(study, source, rows)
            warnings += about_hidden_totals(source, rows, "value")
        warnings += about_groups(study, source)
        warnings += about_unknown_weights(study, rows)
    return warnings


def _assumptions(study: RateStudy, years: Sequence[int]) -> list[Parameter]:
    assumptions = []
    if years and not study.years:
        assumptions.append(Parameter("years", year_ranges(years), "The full years that events and exposure both cover"))
    if not study.prior:
        assumptions.append(Parameter("prior", "gamma, a = 0.5, b = 0", "Jeffreys' prior (NUREG/CR-6823)"))
    return assumptions
