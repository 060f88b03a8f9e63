"""Rail tunnel fires: how far apart the cross passages may be (Yoo et al. 2015; Choi et al. 2008)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.tunnel.compute import TABLES, compute
from riskhouse.models.tunnel.sampling import APPRAISAL
from riskhouse.models.tunnel.study import TunnelStudy

TUNNEL = Kind("tunnel", 3, TunnelStudy, TABLES, compute, APPRAISAL)
