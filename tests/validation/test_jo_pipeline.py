"""Jo, Park and Kim's integral against adaptive quadrature, also past a pipe's end and far out in the tail."""

import numpy as np
import pytest
from scipy.integrate import quad

from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.consequence.jo.model import jet_fires
from riskhouse.models.pipeline.individual.risk import individual_risk
from riskhouse.models.pipeline.route.network import Edges
from tests.models.pipeline.brute_force import lethality


@pytest.mark.parametrize(("x", "y"), [(400, 0.01), (400, 150), (0, 30), (-120, 40), (950, -90), (400, 420)])
@pytest.mark.parametrize("length_m", [800, 8, 0.5])
def test_individual_risk_meets_adaptive_quadrature(x, y, length_m):
    x *= length_m / 800
    integral = quad(lambda s: lethality(1500, np.hypot(s - x, y)), 0, length_m, epsabs=0, limit=200)[0]
    pipe = Edges(np.zeros((1, 3)), np.array([[length_m, 0, 0]]), np.array([length_m]), np.array([0]))
    fires = Fires(jet_fires(np.array([[1500]])), np.array([[1e-7]]))
    assert individual_risk(pipe, fires, np.array([[x, y, 0]]))[0] == pytest.approx(1e-7 * integral, rel=5e-4, abs=0)
