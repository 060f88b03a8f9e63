"""How a rate study is computed and explained."""

from riskhouse.models.core.model import Model
from riskhouse.models.rate.compute import compute
from riskhouse.models.rate.explanation import steps
from riskhouse.models.rate.study import RateStudy

MODEL = Model(RateStudy, compute, steps=steps)
