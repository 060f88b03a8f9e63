"""Against each plume's cumulative share, taken at the cells' edges."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from riskhouse.models.tunnel.smoke.deposits import even, wedge

EDGES = np.arange(61.0)
LENGTHS = st.floats(1e-3, 25)
PLUMES = st.lists(st.tuples(st.sampled_from([0, 1, 7.5]), st.floats(30, 59), LENGTHS, LENGTHS), min_size=1, max_size=5)


def added(deposits):
    row = np.zeros(len(EDGES) - 1)
    deposits.add_to(row, slice(None))
    return row


@given(PLUMES)
def test_even_plumes(plumes):
    expected = sum(
        amount * np.diff(np.interp(EDGES - at, (-back, 0, on), (0, 0.5, 1))) for amount, at, back, on in plumes
    )
    np.testing.assert_allclose(added(even(*np.array(plumes).T)), expected, atol=1e-8)


@given(PLUMES)
def test_wedges(plumes):
    plumes = [(amount, at, 1 + reach) for amount, at, reach, _ in plumes]
    along = [(amount, np.clip((EDGES - at) / reach, -1, 1)) for amount, at, reach in plumes]
    expected = sum(amount * np.diff(share * (1 - abs(share) / 2)) for amount, share in along)
    np.testing.assert_allclose(added(wedge(*np.array(plumes).T)), expected, atol=1e-8)
