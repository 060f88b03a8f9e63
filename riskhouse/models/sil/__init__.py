"""Safety integrity levels (Song and Lee 2016, after CLC/TR 50451)."""

from riskhouse.models.kind import Kind
from riskhouse.models.sil.compute import TABLES, compute
from riskhouse.models.sil.study import SilStudy

SIL = Kind("sil", 1, SilStudy, TABLES, compute)
