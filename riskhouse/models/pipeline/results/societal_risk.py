"""The tables of societal risk: curves, verdicts, the worst kilometres, and every kilometre."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl
import shapely

from riskhouse.messages import joined
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.curves.assessment import comparison_row
from riskhouse.models.core.curves.criteria import Criterion, StudyWithCurve
from riskhouse.models.core.curves.fn import curve_rows
from riskhouse.models.core.curves.tables import CRITERION_COMPARISONS, FN_CURVES, VERDICTS
from riskhouse.models.core.curves.verdict import judge
from riskhouse.models.core.inputs import Arrays
from riskhouse.models.core.parallel import in_batches
from riskhouse.models.core.tables import ResultTable
from riskhouse.models.pipeline import map_tables, tables
from riskhouse.models.pipeline.cached_arrays import frame_from_array, frame_to_array
from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.geometry import Geometry
from riskhouse.models.pipeline.route.chainage import Chainage
from riskhouse.models.pipeline.route.network import KILOMETRE_M
from riskhouse.models.pipeline.societal.network_paths import NetworkPath

Tables = dict[ResultTable, Any]

_KILOMETRES_AT_ONCE = 500


def societal_tables(
    geometry: Geometry, fires: Fires, weights: Array, study: StudyWithCurve, caveat: str | None
) -> Tables:
    """The F/N curves, verdicts and worst kilometres. `caveat` goes into the note of every verdict.

    `fires` are by hole, and `weights` by component.
    """
    criteria, compared, accidents = study.all_criteria(), study.compared_criteria(), geometry.accidents
    named: list[Criterion | None] = [*criteria] or [None]
    sought = named + [line for line in compared if line.per_km and line not in criteria]
    paths = [worst.paths[0] for worst in geometry.worst_kilometres(sought, weights[None])]
    curves = [path.accidents(accidents).curve(fires) for path in paths]
    route = geometry.steps.curve(accidents.frequency_per_year(fires))
    verdicts = [
        {"subject": "route", "governing": True, **asdict(judge(route, criterion))}
        for criterion in criteria
        if not criterion.per_km
    ] + [
        {"subject": "worst_km", "governing": criterion.per_km, **asdict(judge(curve, criterion))}
        for criterion, curve in zip(criteria, curves, strict=False)
    ]
    return {
        FN_CURVES: pl.concat([curve_rows("route", route), curve_rows("worst_km", curves[0])]),
        VERDICTS: [{**row, "note": joined([row["note"], caveat]) or None} for row in verdicts],
        CRITERION_COMPARISONS: [
            comparison_row("worst_km", curves[sought.index(line)], line, 1)
            if line.per_km
            else comparison_row("route", route, line)
            for line in compared
        ],
        tables.WORST_KILOMETRES: [
            {
                "criterion": criteria[index].name if criteria else None,
                "curve_is_stored": path == paths[0],
                **_location(path, geometry.chainage),
            }
            for index, path in enumerate(paths[: len(named)])
        ],
    }


def kilometre_tables(geometry: Geometry, fires: Fires, criteria: Sequence[Criterion]) -> Tables:
    """The expected deaths and the ratios of each whole kilometre of chainage."""
    start_m, end_m = geometry.network.pieces(KILOMETRE_M)
    arrays = geometry.cached(["kilometres"], lambda: _kilometres(geometry, start_m, end_m), of_people=True)
    kilometres, accidents = frame_from_array(arrays["rows"]), geometry.accidents if geometry.people else None
    # Where the population file says nothing and no fire reaches anyone, the risk is unknown, not 0.
    blank = (kilometres["uncovered_km"] > kilometres["end_km"] - kilometres["start_km"] - 1e-6).fill_null(False)
    places = kilometres.select("line", "start_km", blank).rows()

    def judged_in(batch: range) -> tuple[list[float | None], list[tuple[Any, ...]]]:
        expected: list[float | None] = [None] * len(batch)
        ratios = []
        for at, index in enumerate(batch):
            line, start_km, is_blank = places[index]
            curve = accidents and accidents.between(start_m[index], end_m[index]).curve(fires)
            if curve and (len(curve.n) or not is_blank):
                expected[at] = curve.expected_fatalities_per_year
                judgements = (judge(curve, criterion) for criterion in criteria)
                ratios += [(line, start_km, one.criterion, one.ratio, one.verdict) for one in judgements]
        return expected, ratios

    batches = in_batches(judged_in, len(places), _KILOMETRES_AT_ONCE, "the table of kilometres", geometry.progress)
    expected, ratios = ([row for batch in batches for row in batch[which]] for which in (0, 1))
    schema = {"line": str, "start_km": float, "criterion": str, "ratio": float, "verdict": str}
    judged = pl.DataFrame(ratios, schema, orient="row")
    leading = next((one.name for one in sorted(criteria, key=lambda one: not one.per_km)), "")
    kilometres = kilometres.with_columns(expected_fatalities_per_year=pl.Series(expected, dtype=pl.Float64))
    return {
        map_tables.PIPELINE_KILOMETRES: kilometres.join(
            judged.filter(criterion=leading), on=["line", "start_km"], how="left", maintain_order="left"
        ),
        map_tables.KILOMETRE_RATIOS: judged,
    }


def _kilometres(geometry: Geometry, start_m: Array, end_m: Array) -> Arrays:
    kilometres = geometry.chainage.spans(start_m, end_m).with_columns(
        geojson=pl.Series(shapely.to_geojson(geometry.chainage.lines(start_m, end_m)).tolist()),
        uncovered_km=pl.lit(None, pl.Float64),
    )
    if geometry.people and geometry.people.covered is not None:
        kilometre = np.searchsorted(start_m, geometry.vicinity.axis_m) - 1
        uncovered_m = np.bincount(kilometre, geometry.vicinity.length_m * ~geometry.people.covered)
        kilometres = kilometres.with_columns(uncovered_km=uncovered_m / 1000)
    return {"rows": frame_to_array(kilometres)}


def _location(path: NetworkPath, chainage: Chainage) -> dict[str, Any]:
    start_m, end_m = np.sort(path.legs, axis=1).T
    legs = chainage.spans(start_m, end_m)
    longest = legs.row(int(np.argmax(end_m - start_m)), named=True)
    middle_m = path.between(0, path.length_m / 2).legs[-1][1]
    course = "; ".join(f"{leg['line']}, {leg['start_km']:,.2f} to {leg['end_km']:,.2f} km" for leg in legs.to_dicts())
    return {
        **longest,
        **chainage.positions(np.array([middle_m])).row(0, named=True),
        "course": course,
        "geojson": shapely.to_geojson(shapely.multilinestrings(chainage.lines(start_m, end_m))),
    }
