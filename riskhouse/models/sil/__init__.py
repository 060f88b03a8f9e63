"""Safety integrity levels (Song and Lee 2016, after CLC/TR 50451)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.sil.compute import TABLES, compute
from riskhouse.models.sil.sampling import APPRAISAL
from riskhouse.models.sil.study import SilStudy

SIL = Kind("sil", 2, SilStudy, TABLES, compute, APPRAISAL)
