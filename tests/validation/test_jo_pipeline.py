"""Against Jo, Park and Kim, outside figures, and a brute-force calculation that shares no code with the model."""

import numpy as np
import pytest
from scipy.integrate import quad

from riskhouse.models.pipeline.individual import Edges, individual_risk
from riskhouse.models.pipeline.jet_fire import Fires, fatal_length_m, half_lethal_distance_m
from riskhouse.models.pipeline.release import peak_release_kg_per_s
from riskhouse.models.pipeline.yardsticks import potential_impact_radius_m
from tests import brute_force
from tests.brute_force import lethality
from tests.samples import run_study


@pytest.mark.parametrize("release", [1, 10, 100, 1000, 10_000])
def test_fatal_length_is_the_integral_of_equation_1(release):
    integral = 2 * quad(lambda r: lethality(release, r), 0, 30 * release**0.5)[0]
    assert fatal_length_m(release) == pytest.approx(integral, rel=1e-6)


def test_peak_release_is_within_3_percent_of_hyram():
    assert peak_release_kg_per_s(1.0, 50) == pytest.approx(7208, rel=0.03)  # HyRAM+ 6.1, real gas


def test_potential_impact_radius_of_30_inches_at_400_psig_is_414_feet():
    assert potential_impact_radius_m(762, 28.5923) / 0.3048 == pytest.approx(414, abs=0.1)


def test_safety_distances_meet_equation_6():
    tables = run_study('kind = "pipeline"\ndiameter_mm = 1000\npressure_bar = 50\nroute.length_km = 1')
    published = {5e-5: 87.9, 1e-5: 190.4, 5e-6: 211.9, 1e-6: 247.1}
    ours = dict(tables["safety_distances"].select("risk_per_year", "distance_m").rows())
    assert {level: ours[level] for level in published} == pytest.approx(published, rel=0.02)
    assert ours[1e-4] == 0


@pytest.mark.parametrize(("x", "y"), [(400, 0.01), (400, 150), (0, 30), (-120, 40), (950, -90), (400, 420)])
@pytest.mark.parametrize("length_m", [800, 8, 0.5])
def test_individual_risk_meets_adaptive_quadrature(x, y, length_m):
    x *= length_m / 800
    integral = quad(lambda s: lethality(1500, np.hypot(s - x, y)), 0, length_m, epsabs=0, limit=200)[0]
    pipe = Edges(np.zeros((1, 3)), np.array([[length_m, 0, 0]]), np.array([length_m]), np.array([0]))
    fires = Fires(half_lethal_distance_m(np.array([[1500]])), np.array([[1e-7]]))
    assert individual_risk(pipe, fires, np.array([[x, y, 0]]))[0] == pytest.approx(1e-7 * integral, rel=5e-4, abs=0)


def test_curve_and_worst_kilometre_meet_brute_force():
    places = [(700, 60, 80), (1500, -110, 400), (1620, 20, 12), (2950, 10, 30)]
    tables = run_study(
        'kind = "pipeline"\ndiameter_mm = 600\npressure_bar = 80\nroute.length_km = 3\n'
        'criteria = ["nl-pipeline", "uk-hse"]\n'
        + "".join(f'[[receptor]]\nname = "{x}"\nx_m = {x}\ny_m = {y}\npeople = {n}\n' for x, y, n in places)
    )
    tolls, frequencies = brute_force.accidents([(0, 0), (3000, 0)], places, diameter_m=0.6, pressure_bar=80)
    stored = dict(tables["fn_curves"].filter(subject="route").select("n", "frequency_per_year").rows())
    for n in (1, 10, 50, 100):
        assert stored[n] == pytest.approx(frequencies[tolls >= n].sum(), rel=0.01)
    ours = dict(tables["verdicts"].filter("governing").select("criterion", "ratio").rows())
    whole, worst = brute_force.ratio(tolls, frequencies, 1e-2, -1.0, 1), brute_force.worst_ratio(tolls, frequencies)
    assert ours == pytest.approx({"uk-hse": whole, "nl-pipeline": worst}, rel=0.01)
