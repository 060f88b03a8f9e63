import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskhouse.models.pipeline.societal import severity


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_skipping_blocks_finds_the_highest_sum(seed):
    random = np.random.default_rng(seed)
    values, weights = random.random((3, 2, random.integers(1, 300))), random.random((20, 3)) ** 4
    assert severity.highest(values, weights) == pytest.approx((values.T @ weights.T).max(axis=0))
