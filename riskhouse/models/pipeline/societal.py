"""The tables of societal risk: curves, verdicts, the worst kilometres, and every kilometre."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from riskhouse.models.curves.assessment import comparison_row
from riskhouse.models.curves.criteria import Criterion, StudyWithCurve
from riskhouse.models.curves.fn import curve_rows
from riskhouse.models.curves.tables import CRITERION_COMPARISONS, FN_CURVES, VERDICTS
from riskhouse.models.curves.verdict import judge
from riskhouse.models.kind import ResultTable
from riskhouse.models.pipeline import map_tables, tables
from riskhouse.models.pipeline.chainage import Chainage
from riskhouse.models.pipeline.network import KILOMETRE_M
from riskhouse.models.pipeline.tolls import Accidents
from riskhouse.models.pipeline.vicinity import Vicinity
from riskhouse.models.pipeline.walks import Walk
from riskhouse.models.pipeline.worst_kilometre import Kilometre, worst_kilometres

Tables = dict[ResultTable, Any]


def curve_tables(
    accidents: Accidents,
    walks: Sequence[Walk],
    study: StudyWithCurve,
    chainage: Chainage,
    caveat: str | None,
    progress: Callable[[str], None],
) -> Tables:
    """`caveat` goes into the note of every verdict."""
    criteria, compared = study.all_criteria(), study.compared_criteria()
    named: list[Criterion | None] = [*criteria] or [None]
    sought = named + [line for line in compared if line.per_km and line not in criteria]
    found = worst_kilometres(accidents, walks, sought, progress)
    kilometres = found[: len(named)]
    route = accidents.curve()
    verdicts = [
        {"subject": "route", "governing": True, **asdict(judge(route, criterion))}
        for criterion in criteria
        if not criterion.per_km
    ] + [
        {"subject": "worst_km", "governing": criterion.per_km, **asdict(judge(kilometre.curve, criterion))}
        for criterion, kilometre in zip(criteria, kilometres, strict=False)
    ]
    return {
        FN_CURVES: pl.concat([curve_rows("route", route), curve_rows("worst_km", kilometres[0].curve)]),
        VERDICTS: [{**row, "note": " ".join(filter(None, (row["note"], caveat))) or None} for row in verdicts],
        CRITERION_COMPARISONS: [
            comparison_row("worst_km", found[sought.index(line)].curve, line, 1)
            if line.per_km
            else comparison_row("route", route, line)
            for line in compared
        ],
        tables.WORST_KILOMETRES: [
            {
                "criterion": criteria[index].name if criteria else None,
                "curve_is_stored": kilometre.walk == kilometres[0].walk,
                **_whereabouts(kilometre, chainage),
            }
            for index, kilometre in enumerate(kilometres)
        ],
    }


def kilometre_tables(
    accidents: Accidents | None,
    criteria: Sequence[Criterion],
    chainage: Chainage,
    vicinity: Vicinity,
    covered: NDArray[np.bool_] | None,
) -> Tables:
    start_m, end_m = chainage.network.pieces(KILOMETRE_M)
    kilometres = chainage.spans(start_m, end_m).with_columns(
        geojson=pl.Series(shapely.to_geojson(chainage.lines(start_m, end_m)).tolist()),
        uncovered_km=pl.lit(None, pl.Float64),
    )
    if covered is not None:
        kilometre = np.searchsorted(start_m, vicinity.axis_m) - 1
        kilometres = kilometres.with_columns(uncovered_km=np.bincount(kilometre, vicinity.length_m * ~covered) / 1000)

    expected: list[float | None] = [None] * len(start_m)
    ratios = []
    # Where the population file says nothing and no fire reaches anyone, the risk is unknown, not 0.
    blank = (kilometres["uncovered_km"] > kilometres["end_km"] - kilometres["start_km"] - 1e-6).fill_null(False)
    for index, (line, start_km) in enumerate(kilometres.select("line", "start_km").rows()):
        curve = accidents and accidents.between(start_m[index], end_m[index]).curve()
        if curve and (len(curve.n) or not blank[index]):
            expected[index] = curve.expected_fatalities_per_year
            judgements = (judge(curve, criterion) for criterion in criteria)
            ratios += [(line, start_km, one.criterion, one.ratio, one.verdict) for one in judgements]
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


def _whereabouts(kilometre: Kilometre, chainage: Chainage) -> dict[str, Any]:
    start_m, end_m = np.sort(kilometre.walk.legs, axis=1).T
    legs = chainage.spans(start_m, end_m)
    longest = legs.row(int(np.argmax(end_m - start_m)), named=True)
    middle_m = kilometre.walk.part(0, kilometre.walk.length_m / 2).legs[-1][1]
    course = "; ".join(f"{leg['line']}, {leg['start_km']:,.2f} to {leg['end_km']:,.2f} km" for leg in legs.to_dicts())
    return {
        **longest,
        **chainage.positions(np.array([middle_m])).row(0, named=True),
        "course": course,
        "geojson": shapely.to_geojson(shapely.multilinestrings(chainage.lines(start_m, end_m))),
    }
