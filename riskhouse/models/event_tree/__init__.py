"""Event trees (Choi et al. 2008, section 4.5)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.event_tree.compute import TABLES, compute
from riskhouse.models.event_tree.sampling import APPRAISAL
from riskhouse.models.event_tree.study import EventTreeStudy

EVENT_TREE = Kind("event_tree", 3, EventTreeStudy, TABLES, compute, APPRAISAL)
