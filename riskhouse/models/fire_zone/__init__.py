"""Cable damage in a fire zone (Han et al. 2016, after NUREG-1934 and NUREG-1824)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.fire_zone.compute import TABLES, compute
from riskhouse.models.fire_zone.sampling import APPRAISAL
from riskhouse.models.fire_zone.study import FireZoneStudy

FIRE_ZONE = Kind("fire_zone", 3, FireZoneStudy, TABLES, compute, APPRAISAL)
