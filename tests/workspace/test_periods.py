from datetime import date

import pytest

from riskhouse.workspace.periods import one_period_after


@pytest.mark.parametrize(
    ("period", "due"),
    [("45 days", "2024-03-16"), ("2w", "2024-02-14"), ("Monthly", "2024-02-29"), ("13 months", "2025-02-28")],
)
def test_periods(period, due):
    assert str(one_period_after(date(2024, 1, 31), period)) == due
