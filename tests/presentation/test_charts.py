"""Where a mark is drawn, and what it tells."""

import polars as pl

from riskhouse.presentation.charts.bands import fn_band_chart, individual_risk_chart
from riskhouse.presentation.charts.fn import fn_family_chart

NO_CRITERIA = pl.DataFrame(schema={"criterion": pl.String, "min_fatalities": pl.Float64})


def drawn_and_told(layer, axis):
    encoding = layer.to_dict()["encoding"]
    return layer.data.select(drawn=encoding[axis]["field"], told=encoding["tooltip"][-1]["field"]).rows()


def test_a_risk_under_the_axis_tells_its_own_value():
    bands = pl.DataFrame({"subject": ["far"], "p05": 0.0, "p50": 3e-13, "p95": 2e-8, "point": 5e-9})
    assert drawn_and_told(individual_risk_chart(bands).layer[-1], "x") == [(5e-9, 5e-9), (1e-10, 3e-13)]


def test_the_foot_of_an_fn_curve_tells_the_last_step():
    curve = pl.DataFrame({"series": "a", "n": [2.0, 30.0], "frequency_per_year": [5e-4, 4e-6]})
    staircase = fn_family_chart(curve, {"a": "blue"}, NO_CRITERIA).layer[-1]
    assert drawn_and_told(staircase, "y") == [(5e-4, 5e-4), (5e-4, 5e-4), (4e-6, 4e-6), (1e-6, 4e-6)]


def test_a_band_is_drawn_no_finer_than_a_curve_at_whole_numbers():
    n, exact = pl.col("n"), 1e-3 / pl.col("n")
    curve = pl.DataFrame({"n": [1.0, 2.0, 2.5, 3.0, 4.0, 9.0]}).select(n, frequency_per_year=exact)
    band = pl.DataFrame({"n": [1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 8.5, 9.0, 9.5]})
    area = fn_band_chart(band.select(n, p05=exact * 0.9, p50=exact, p95=exact * 1.1), curve, NO_CRITERIA).layer[0]
    assert area.data["n"].unique().sort().to_list() == [1, 2, 2.5, 3, 3.5, 8.5, 9, 9.5]
