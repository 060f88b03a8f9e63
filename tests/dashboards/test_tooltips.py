"""A mark that is moved to fit its axis still tells its result."""

import polars as pl

from riskhouse.dashboards.charts.bands import individual_risk_chart
from riskhouse.dashboards.charts.fn import fn_family_chart


def drawn_and_told(layer, axis):
    encoding = layer.to_dict()["encoding"]
    return layer.data.select(drawn=encoding[axis]["field"], told=encoding["tooltip"][-1]["field"]).rows()


def test_a_risk_under_the_axis():
    bands = pl.DataFrame({"subject": ["far"], "p05": 0.0, "p50": 3e-13, "p95": 2e-8, "point": 5e-9})
    assert drawn_and_told(individual_risk_chart(bands).layer[-1], "x") == [(5e-9, 5e-9), (1e-10, 3e-13)]


def test_the_foot_of_an_fn_curve():
    curve = pl.DataFrame({"series": "a", "n": [2.0, 30.0], "frequency_per_year": [5e-4, 4e-6]})
    criteria = pl.DataFrame(schema={"criterion": pl.String, "min_fatalities": pl.Float64})
    staircase = fn_family_chart(curve, {"a": "blue"}, criteria).layer[-1]
    assert drawn_and_told(staircase, "y") == [(5e-4, 5e-4), (5e-4, 5e-4), (4e-6, 4e-6), (1e-6, 4e-6)]
