"""Gas pipelines.

Jo, Park and Kim, "Risk analysis of transmission pipeline carrying natural gas". Our copy lacks its three figures.

Errors in the paper, and what riskhouse does:

- Equation 3 leaves the heat capacity ratio out from under the root. We put it in, which raises a release by 19%.
- Equation 6 has the coefficient a in the place of the diameter d.
- The total of table 1 is printed ten times too small. We use 5.75e-4 a km and year; the rows add up to 5.81e-4.
- Of figure 2 the text says that humidity matters greatly, and next that it can be ignored. We ignore it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad

from riskhouse.models.pipeline.consequence.impact_radius import potential_impact_radius_m
from riskhouse.models.pipeline.consequence.jo.jet_fire import fatal_length_m
from riskhouse.models.pipeline.study.default_frequencies import _TABLE_1
from tests.models.pipeline import brute_force
from validation import hyram
from validation.comparison import Comparison, Row, number
from validation.studies import Tables, computed

PIPES_MM_BAR = ((1000, 50), (1200, 100), (762, 70), (500, 50), (300, 20))
PEOPLE_X_Y_COUNT = ((700, 60, 80), (1500, -110, 400), (1620, 20, 12), (2950, 10, 30))


def comparisons() -> Iterator[Comparison]:
    yield from (_equation_6(), _table_1(), _rules_of_thumb())
    yield from hyram.comparisons()
    yield _plain_sums()


def _pipe(diameter_mm: float, pressure_bar: float, **keys: object) -> Tables:
    pipe = {"kind": "pipeline", "diameter_mm": diameter_mm, "pressure_bar": pressure_bar, "route": {"length_km": 3}}
    return computed(pipe | keys)


def _equation_6() -> Comparison:
    rows = [
        Row(f"{mm:,} mm, {bar} bar: m to {number(level)} a year", fit_m, ours_m, 0.02, "higher")
        for mm, bar in PIPES_MM_BAR
        for level, ours_m, fit_m in _pipe(mm, bar)["safety_distances"]
        .drop_nulls("paper_fit_m")
        .select("risk_per_year", "distance_m", "paper_fit_m")
        .rows()
    ]
    return Comparison(
        "Safety distances",
        "equation 6",
        rows,
        "The paper's straight-line fit, wherever it gives a distance, against our integral along the pipe. A straight "
        "line cannot follow the distance as it nears 0, so they part for small pipes and at the highest levels.",
        "the paper does not state its hole sizes or the distance to the supply. Our defaults (20 mm, half the "
        "diameter, the whole; 50 km) were inferred from this equation, so agreement shows consistency only.",
    )


def _table_1() -> Comparison:
    ours = _pipe(1000, 50)["cause_frequencies"]
    rows = [
        Row(cause.replace("_", " "), theirs, ours.filter(cause=cause)["frequency_per_km_year"].sum(), 0.02, "higher")
        for cause, (theirs, _) in _TABLE_1.items()
    ]
    return Comparison(
        "Failures by cause",
        "table 1",
        [*rows, Row("all, as misprinted", 5.75e-5, ours["frequency_per_km_year"].sum(), 0.02, "higher")],
        "Failures per km and year. We keep the total and its split by hole, and share each hole among the causes.",
        "the table is our input. This shows how far the sharing moves it.",
    )


def _rules_of_thumb() -> Comparison:
    above = {"receptor": [{"name": "above", "x_m": 1500, "y_m": 0}]}
    base, wider, fuller = (
        _pipe(mm, bar, **above)["individual_risk"]["risk_per_year"].item()
        for mm, bar in ((500, 25), (1000, 25), (500, 100))
    )
    rows = [
        Row("risk above the pipe: 1,000 over 500 mm", 2, wider / base, 0.1),
        Row("risk above the pipe: 100 over 25 bar", 2, fuller / base, 0.1),
        Row(
            "potential impact radius, 30 in at 400 psig, ft",
            414,
            potential_impact_radius_m(762, 28.5923) / 0.3048,
            3e-4,
        ),
    ]
    remarks = (
        "The paper says that risk goes with the diameter and the root of the pressure. The radius is 49 CFR 192.903's."
    )
    return Comparison("Rules of thumb", "stated", rows, remarks)


def _plain_sums() -> Comparison:
    def integral_m(release: float) -> float:
        return 2 * quad(lambda r: brute_force.lethality(release, r), 0, 30 * release**0.5)[0]

    rows = [
        Row(f"fatal length at {release:,} kg/s, m", integral_m(release), float(fatal_length_m(np.array(release))), 1e-6)
        for release in (1, 10, 100, 1000, 10_000)
    ]
    receptors = [{"name": str(x), "x_m": x, "y_m": y, "people": count} for x, y, count in PEOPLE_X_Y_COUNT]
    ours = _pipe(600, 80, criteria=["nl-pipeline", "uk-hse"], receptor=receptors)
    line, pipe = [(0, 0), (3000, 0)], {"diameter_m": 0.6, "pressure_bar": 80}
    risks = brute_force.individual_risk([line], [place[:2] for place in PEOPLE_X_Y_COUNT], **pipe)
    for (x, y, _), theirs in zip(PEOPLE_X_Y_COUNT, risks, strict=True):
        risk = ours["individual_risk"].filter(receptor=str(x))["risk_per_year"].item()
        rows.append(Row(f"individual risk {abs(y)} m from the pipe, a year", theirs, risk, 1e-3, "higher"))
    fatalities, frequencies = brute_force.accidents(line, PEOPLE_X_Y_COUNT, **pipe)
    curve = dict(ours["fn_curves"].filter(subject="route").select("n", "frequency_per_year").rows())
    rows += [
        Row(f"F({n}), a year", frequencies[fatalities >= n].sum(), curve[n], 0.01, "higher") for n in (1, 10, 50, 100)
    ]
    ratios = dict(ours["verdicts"].filter("governing").select("criterion", "ratio").rows())
    whole, worst = (
        brute_force.ratio(fatalities, frequencies, 1e-2, -1.0, 1),
        brute_force.worst_ratio(fatalities, frequencies),
    )
    rows += [
        Row("ratio to `uk-hse`", whole, ratios["uk-hse"], 0.01, "higher"),
        Row("worst kilometre's ratio to `nl-pipeline`", worst, ratios["nl-pipeline"], 0.01, "higher"),
    ]
    return Comparison(
        "The pipeline's arithmetic",
        "plain sum",
        rows,
        "Fatal lengths against adaptive quadrature of equation 1. Then 3 km of 600 mm pipe at 80 bar with four groups "
        "of people, against a sum over every 0.25 m that shares no code with the model. "
        "`tests/validation/test_real_routes.py` does the same for bends, junctions, contours and spread-out people.",
        "both sides use the paper's equations. This checks the numerical methods, not the physics.",
    )
