"""Accident rates: events over exposure (Choi et al. 2008, section 4.1)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.rate.compute import compute
from riskhouse.models.rate.study import RateStudy
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_INCIDENTS, RATE_SUMMARIES

RATE = Kind("rate", 2, RateStudy, (ACCIDENT_RATES, RATE_SUMMARIES, RATE_INCIDENTS), compute)
