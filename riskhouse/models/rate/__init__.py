"""Accident rates: events over exposure (Choi et al. 2008, section 4.1)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.rate.key_results import KEY_RESULTS
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_INCIDENTS, RATE_SUMMARIES

KIND = Kind(
    name="rate",
    version=2,
    tables=(ACCIDENT_RATES, RATE_SUMMARIES, RATE_INCIDENTS),
    key_results=KEY_RESULTS,
    is_asset=False,
)
