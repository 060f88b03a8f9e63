"""A pipeline study, from its keys, files and linked rates to its tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
import shapely

from riskhouse.models.curves.criteria import criterion_row
from riskhouse.models.curves.tables import STUDY_CRITERIA
from riskhouse.models.inputs import Inputs
from riskhouse.models.kind import Result
from riskhouse.models.pipeline import cautions, map_tables, release, tables
from riskhouse.models.pipeline.chainage import Chainage
from riskhouse.models.pipeline.contours import contours
from riskhouse.models.pipeline.cross_sections import cross_section_tables, transect_segments
from riskhouse.models.pipeline.exposure import people_inside, population_dots
from riskhouse.models.pipeline.ground import Earth, Ground, Plane
from riskhouse.models.pipeline.holes import Holes, base_frequencies, holes_of
from riskhouse.models.pipeline.individual import individual_risk
from riskhouse.models.pipeline.jet_fire import Array
from riskhouse.models.pipeline.network import KILOMETRE_M, Network, edges_of, network_of
from riskhouse.models.pipeline.people import People, gather_people, receptor_places
from riskhouse.models.pipeline.segments import route_lines
from riskhouse.models.pipeline.smoothing import smooth_edges
from riskhouse.models.pipeline.societal import curve_tables, kilometre_tables
from riskhouse.models.pipeline.stretches import stretches_of
from riskhouse.models.pipeline.study import PipelineStudy
from riskhouse.models.pipeline.tolls import accidents_along
from riskhouse.models.pipeline.vicinity import Vicinity
from riskhouse.models.pipeline.walks import walks_on
from riskhouse.models.pipeline.yardsticks import potential_impact_radius_m
from riskhouse.models.rates.links import thin_evidence
from riskhouse.models.rates.tables import LINKED_RATES
from riskhouse.models.schema import Parameter

_ASSUMPTIONS = (
    Parameter("heat_capacity_ratio", f"{release.HEAT_CAPACITY_RATIO}", "Natural gas"),
    Parameter("density_at_atmosphere_kg_per_m3", f"{release.DENSITY_AT_ATMOSPHERE_KG_PER_M3}", "Natural gas"),
    Parameter("fanning_factor", f"{release.FANNING_FACTOR}", "Steel pipe"),
    Parameter("exposure", "30 s outdoors, at 285 K and 65% humidity", "Jo et al., eq. 1"),
)
_NO_POPULATION = Parameter("population", "Nobody but the people at the receptors", "The study lists no others")

Rows = list[dict[str, Any]]


def compute(study: PipelineStudy, inputs: Inputs) -> Result:
    ground, criteria, progress = Earth() if study.route.file else Plane(), study.all_criteria(), inputs.progress
    lines = route_lines(study, inputs)
    base, links = base_frequencies(study, inputs)
    holes = holes_of(study, lines.segments, base)
    network = network_of(ground, lines.positions, lines.segment)
    vicinity, chainage = Vicinity(network), Chainage(network, lines.segments["segment"])
    receptors = receptor_places(study, vicinity)
    people = gather_people(study, inputs, vicinity, receptors, holes.fires.reach_m)

    stretches, edges = stretches_of(network, holes.fires), smooth_edges(network, holes.fires)
    areas = contours(network, stretches, edges, holes.fires, progress)
    risk = individual_risk(edges_of(network.links), holes.fires, receptors)
    results = {
        **cross_section_tables(study, lines.segments, holes, base),
        tables.FATAL_LENGTHS: holes.rows,
        map_tables.INDIVIDUAL_RISK: _receptors(study, risk),
        map_tables.RISK_CONTOURS: _contours(ground, areas),
        LINKED_RATES: links,
        STUDY_CRITERIA: [criterion_row(criterion) for criterion in criteria],
    }
    warnings = [
        *cautions.about_range(lines.segments, holes.rows),
        *lines.warnings,
        *cautions.about_people(study, vicinity, receptors, risk, holes.fires.reach_m),
        *thin_evidence(links),
    ]

    accidents, expected = None, np.full_like(holes.fires.half_lethal_m, np.nan)
    if people:
        inside = people_inside(ground, areas, people, edges, holes.fires, progress)
        dots = population_dots(ground, people, sum(receptor.is_counted for receptor in study.receptor))
        accidents, expected = accidents_along(network, stretches, holes.fires, people, study.presence, progress)
        (walks, crowded), gap = walks_on(network), _uncovered(people, vicinity)
        results |= {map_tables.EXPOSED_PEOPLE: inside, map_tables.POPULATION_DOTS: dots}
        results |= curve_tables(accidents, walks, study, chainage, gap, progress)
        warnings += [*people.warnings, *cautions.about_kilometres(study, network, walks, crowded)]
        warnings += [f"{gap} That is unknown land, not empty land, so the risk may be higher."] if gap else []
    progress("the table of kilometres")
    results |= kilometre_tables(accidents, criteria, chainage, vicinity, people.covered if people else None)
    results[tables.PIPELINE_SEGMENTS] = _segments(lines.segments, network, expected.sum(axis=1))
    results[tables.CAUSE_FREQUENCIES] = _causes(holes, expected.ravel())
    return Result(results, warnings, _ASSUMPTIONS if study.population else (*_ASSUMPTIONS, _NO_POPULATION))


def _uncovered(people: People, vicinity: Vicinity) -> str | None:
    if people.covered is None or people.covered.all():
        return None
    uncovered_km, route_km = vicinity.length_m[~people.covered].sum() / 1000, vicinity.length_m.sum() / 1000
    digits = 1 if uncovered_km >= 0.1 else 3
    return f"The population does not cover {uncovered_km:,.{digits}f} km of the route's {route_km:,.{digits}f} km."


def _segments(segments: pl.DataFrame, network: Network, expected: Array) -> pl.DataFrame:
    of_links = [link.segment for link in network.links], [link.axis_m[-1] - link.axis_m[0] for link in network.links]
    radii_m = [potential_impact_radius_m(*pipe) for pipe in segments.select("diameter_mm", "pressure_bar").rows()]
    return segments.with_columns(
        length_km=(np.bincount(*of_links, minlength=segments.height) / KILOMETRE_M).round(9),
        potential_impact_radius_m=pl.Series(radii_m),
        expected_fatalities_per_year=pl.Series(expected, nan_to_null=True),
        transect_segment=transect_segments(segments),
    )


def _causes(holes: Holes, expected: Array) -> pl.DataFrame:
    of_hole = holes.rows.select(
        "segment", "hole", whole="frequency_per_km_year", expected=pl.Series(expected, nan_to_null=True)
    )
    share = (pl.col("frequency_per_km_year") / pl.col("whole")).fill_nan(0)
    rows = holes.by_cause.join(of_hole, on=["segment", "hole"], maintain_order="left")
    return rows.with_columns(expected_fatalities_per_year=pl.col("expected") * share)


def _receptors(study: PipelineStudy, risk: Array) -> Rows:
    return [
        {
            **receptor.model_dump(),
            "receptor": receptor.name,
            "risk_per_year": at,
            "people": max(receptor.by_day_and_night) if receptor.is_counted else None,
        }
        for receptor, at in zip(study.receptor, risk, strict=True)
    ]


def _contours(ground: Ground, areas: Mapping[float, Sequence[shapely.Polygon]]) -> Rows:
    return [
        {
            "risk_per_year": level,
            "area_m2": ground.area_m2(piece),
            "geojson": shapely.to_geojson(piece),
            "coordinates": ground.coordinates,
        }
        for level, pieces in areas.items()
        for piece in pieces
    ]
