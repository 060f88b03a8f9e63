"""Each segment's holes: how much they release, and how often, by cause."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from riskhouse.models.core.arrays import Array
from riskhouse.models.core.frames import sums_by
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.pipeline.consequence.jet_fire import Fires, fatal_length_m, half_lethal_distance_m
from riskhouse.models.pipeline.consequence.release import release_kg_per_s
from riskhouse.models.pipeline.route.keys import cause_column
from riskhouse.models.pipeline.study import PipelineStudy
from riskhouse.models.rate.links import LinkedRate, RateLink


@dataclass(frozen=True)
class Holes:
    rows: pl.DataFrame
    """Rows of FATAL_LENGTHS, by segment and then by hole."""
    by_cause: pl.DataFrame
    """segment, hole, cause, factor and frequency_per_km_year."""
    fires: Fires


def base_frequencies(study: PipelineStudy, inputs: Inputs) -> tuple[pl.DataFrame, list[LinkedRate]]:
    """Failures per km and year before any factor, by hole and cause; and the linked rates."""
    rows, links = [], []
    for number, hole in enumerate(study.hole, 1):
        for key, shares, frequency in hole.frequencies():
            if isinstance(frequency, RateLink):
                links.append(frequency.resolve(inputs, f"hole[{number}].{key}", hole.name, "km_year"))
                frequency = links[-1].value
            rows += [(hole.name, name, share * frequency) for name, share in shares.items()]
    return pl.DataFrame(rows, {"hole": pl.String, "cause": pl.String, "base": pl.Float64}, orient="row"), links


def ignited_per_km_year(study: PipelineStudy, base: pl.DataFrame) -> Array:
    """For each row of `base`, with the study's factors but not those of the route's file."""
    ignition = {hole.name: hole.ignition_probability for hole in study.hole}
    everywhere = 1.0 if study.frequency_factor is None else study.frequency_factor
    factors = [everywhere * study.cause_factors.get(cause, 1.0) * ignition[hole] for hole, cause, _ in base.rows()]
    return np.asarray(base["base"].to_numpy() * factors)


def holes_of(study: PipelineStudy, segments: pl.DataFrame, base: pl.DataFrame) -> Holes:
    """`segments` have the study's factors in them."""
    of_cause = [
        pl.when(pl.col("cause") == cause).then(pl.col(cause_column(cause)))
        for cause in {**study.cause_factors, **study.route.cause_factor_columns}
    ]
    by_cause = (
        segments.join(base, how="cross", maintain_order="left_right")
        .with_columns(factor=pl.col("frequency_factor") * pl.coalesce(*of_cause, pl.lit(1.0)))
        .select("segment", "hole", "cause", "factor", frequency_per_km_year=pl.col("base") * pl.col("factor"))
    )
    totals = sums_by(by_cause.drop("cause", "factor"), "segment", "hole")
    rows = _releases(study, segments).with_columns(totals["frequency_per_km_year"])
    ignited_per_m_year = (rows["frequency_per_km_year"] * rows["ignition_probability"] / 1000).to_numpy()
    fires = Fires(half_lethal_distances_m(study, segments), ignited_per_m_year.reshape(segments.height, -1))
    return Holes(rows, by_cause, fires)


def half_lethal_distances_m(study: PipelineStudy, segments: pl.DataFrame) -> Array:
    """By segment and hole."""
    release = _releases(study, segments)["release_kg_per_s"].to_numpy()
    return half_lethal_distance_m(release).reshape(segments.height, -1)


def _releases(study: PipelineStudy, segments: pl.DataFrame) -> pl.DataFrame:
    sizes = pl.DataFrame(
        [(hole.name, hole.diameter_mm, hole.diameter_fraction, hole.ignition_probability) for hole in study.hole],
        {"hole": pl.String, "stated_mm": pl.Float64, "fraction": pl.Float64, "ignition_probability": pl.Float64},
        orient="row",
    )
    rows = segments.join(sizes, how="cross", maintain_order="left_right").with_columns(
        hole_diameter_mm=pl.min_horizontal(
            pl.coalesce("stated_mm", pl.col("fraction") * pl.col("diameter_mm")), "diameter_mm"
        )
    )
    hole_mm, pipe_mm, pressure_bar = rows.select("hole_diameter_mm", "diameter_mm", "pressure_bar").to_numpy().T
    release = release_kg_per_s(hole_mm / 1000, pipe_mm / 1000, pressure_bar, study.supply_distance_km * 1000)
    return rows.with_columns(release_kg_per_s=release, fatal_length_m=fatal_length_m(release))
