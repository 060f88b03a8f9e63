"""Where a pipeline study leaves the method's range, or asks for more than its inputs can tell."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from riskhouse.models.core.arrays import Array
from riskhouse.models.pipeline.route.junctions import WIDEST_GAP_M
from riskhouse.models.pipeline.route.network import KILOMETRE_M, Network
from riskhouse.models.pipeline.route.vicinity import Vicinity
from riskhouse.models.pipeline.societal.network_paths import Walk
from riskhouse.models.pipeline.study.schema import PipelineStudy
from riskhouse.text import listing, quoted

# The paper states no range. These bracket transmission practice, and catch a value in the wrong unit.
DIAMETER_RANGE_MM = (100, 1500)
PRESSURE_RANGE_BAR = (10, 150)
HIGHEST_RELEASE_KG_PER_S = 10_000
HIGHEST_FREQUENCY_PER_KM_YEAR = 1e-2
_FAR_FROM_ROUTE_M = 10_000


def about_range(segments: pl.DataFrame, holes: pl.DataFrame) -> Iterator[str]:
    def where(rows: pl.DataFrame) -> str:
        more = f" and {rows.height - 1:,} more" if rows.height > 1 else ""
        return f" in segment {quoted(rows['segment'][0])}{more}" if rows.height < segments.height else ""

    for what, column, (low, high), unit in (
        ("diameter", "diameter_mm", DIAMETER_RANGE_MM, "mm"),
        ("absolute pressure", "pressure_bar", PRESSURE_RANGE_BAR, "bar"),
    ):
        if (outside := segments.filter(~pl.col(column).is_between(low, high))).height:
            yield (
                f"The {what}, {outside[column][0]:.4g} {unit}{where(outside)}, is outside the {low} to {high} {unit} "
                "of the transmission pipelines that the method is for. Check the unit."
            )
    frequency = pl.col("frequency_per_km_year")
    for condition, what, why in (
        (pl.col("stated_mm") > pl.col("diameter_mm") + 1e-6, "is wider than the pipe", ", so it counts as full bore."),
        (
            pl.col("release_kg_per_s") > HIGHEST_RELEASE_KG_PER_S,
            f"releases over {HIGHEST_RELEASE_KG_PER_S:,} kg/s",
            ", beyond the range validated.",
        ),
        (
            frequency > HIGHEST_FREQUENCY_PER_KM_YEAR,
            "fails more than once in 100 km-years",
            ", far above any record. Check the unit.",
        ),
        (
            frequency * pl.col("ignition_probability") == 0,
            "adds no risk",
            ", since its frequency, a factor or its ignition probability is 0.",
        ),
    ):
        for (hole,), rows in holes.filter(condition).group_by("hole", maintain_order=True):
            yield f"Hole {quoted(hole)} {what}{where(rows)}{why}"


def about_people(
    study: PipelineStudy, vicinity: Vicinity, receptors: Array, risk: Array, reach_m: float
) -> Iterator[str]:
    if study.all_criteria() and not study.may_have_curve:
        yield "There is no F/N curve and no verdict, since nobody is counted. Add a [population], or people."
    uncounted = [quoted(one.name) for one, at in zip(study.receptor, risk, strict=True) if at and not one.is_counted]
    if study.may_have_curve and uncounted and not study.population:
        yield f"Receptor {listing(uncounted)} has no people, so the F/N curve leaves it out. Give a number, or 0."
    if study.route.length_km:
        length_m = study.route.length_km * KILOMETRE_M
        astray = np.abs(receptors[:, 0] - length_m / 2) > length_m / 2 + reach_m
        problem = f"lies beyond the route, which runs from x_m = 0 to {length_m:g}."
    else:
        astray = vicinity.least_distance_m(receptors) > _FAR_FROM_ROUTE_M
        problem = f"lies over {_FAR_FROM_ROUTE_M / 1000:g} km from the route. Check its position."
    if astray.any():
        yield f"Receptor {listing(quoted(study.receptor[at].name) for at in np.flatnonzero(astray))} {problem}"
    if any(exposed < 1 for exposed in study.presence.exposed_by_day_and_night):
        yield (
            "People indoors are credited with the same protection at any distance, also where the building would burn. "
            "It lowers the F/N curve, and not the individual risk."
        )


def about_kilometres(study: PipelineStudy, network: Network, walks: list[Walk], crowded: int) -> Iterator[str]:
    per_km = any(criterion.per_km for criterion in study.all_criteria())
    if per_km and max(walk.length_m for walk in walks) < KILOMETRE_M - 0.5:
        what = "The route is" if len(network.runs) == 1 else "The route's lines do not share their ends, and are"
        yield f"{what} shorter than the kilometre that a criterion is stated for, so its ratio may be too low."
    if network.gaps:
        yield (
            f"In {network.gaps:,} places a line stops up to {WIDEST_GAP_M:g} m short of another. The worst kilometre "
            "goes on across such a gap, but the gap itself adds no risk. Close those that are pipe."
        )
    if crowded:
        yield (
            f"From {crowded:,} junctions so many ways lead on within a kilometre that only the straightest were tried. "
            "The worst kilometre may be worse."
        )
