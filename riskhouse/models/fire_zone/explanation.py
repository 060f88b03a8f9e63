"""The steps of a fire-zone study's calculation, for `explain`."""

from collections.abc import Iterator

import polars as pl

from riskhouse.models.core.explanation import Step, Stored
from riskhouse.models.core.frames import highest_first
from riskhouse.models.fire_zone.applicability import RANGES
from riskhouse.models.fire_zone.tables import DAMAGE_PROBABILITIES, DESIGN_FIRES, POOL_LIMITS


def steps(stored: Stored) -> Iterator[Step]:
    fires, damage = stored.rows(DESIGN_FIRES), stored.rows(DAMAGE_PROBABILITIES)
    limit = pl.when("fuel_limited").then(pl.lit(", limited by the fuel")).otherwise(pl.lit(""))
    yield Step(
        "Design fire",
        "Q = m″ (1 - exp(-kβ D)) A ΔH, reached as α t²; less where the fuel ends first",
        "Han et al., eq. 1 and section 3.1",
        fires.with_columns(limit=limit),
        "{scenario}: A = {pool_area_m2} m², D = {diameter_m} m: {peak_kw} kW after {growth_s} s{limit}; "
        "out at {duration_s} s",
    )
    yield Step(
        "Range in which FDS was validated",
        "; ".join(f"{one.label} from {one.low:g} to {one.high:g}" for one in RANGES.values()),
        "NUREG-1824, as quoted in Han et al., table 2",
        fires,
        "{scenario}: " + ", ".join(f"{{{column}}}" for column in RANGES) + "; all in range: {in_validation_range}",
    )
    uncertainty = "uncertainty." + pl.col("quantity")
    peaks = damage.unique(["scenario", "quantity"], keep="first", maintain_order=True).with_columns(
        origin=pl.format("{} of {}", "series", "simulation").fill_null("typed in"),
        ambient=pl.when(unit="C").then(pl.lit(stored.parameters.get("ambient_c"))).otherwise(pl.lit("0")),
        larger=pl.lit(stored.parameters.get("heat_release_uncertainty")),
        bias=(uncertainty + ".bias_factor").replace_strict(stored.parameters, default=None),
        scatter=(uncertainty + ".relative_sd").replace_strict(stored.parameters, default=None),
    )
    yield Step(
        "True peak",
        "μ = ambient + (predicted - ambient) (1 + power × heat_release_uncertainty) / bias_factor; "
        "sd = relative_sd × (μ - ambient)",
        "Han et al., section 4.2",
        peaks.drop_nulls("predicted"),
        "{scenario}, {quantity} ({origin}): {ambient} + ({predicted} - {ambient}) (1 + {power} × {larger}) / {bias} "
        "= {mean} {unit}; with {scatter}, sd = {sd}",
    )
    yield Step(
        "Probability of damage",
        "P = ½ erfc((threshold - μ) / (sd √2))",
        "Han et al., eq. 2",
        highest_first(damage.drop_nulls("probability"), "probability"),
        "{scenario}, {target}, {quantity}: ½ erfc(({threshold} - {mean}) / ({sd} √2)) = {probability}, {outcome}",
    )
    yield Step(
        "Largest pool",
        "the largest pool studied up to which every P is under acceptable_probability",
        "Han et al.",
        stored.rows(POOL_LIMITS),
        "{target}, P under {acceptable_probability}, in m²: {max_pool_area_m2}. {reason}",
    )
