"""Event trees (Choi et al. 2008, section 4.5)."""

from riskhouse.models.event_tree.compute import TABLES, compute
from riskhouse.models.event_tree.study import EventTreeStudy
from riskhouse.models.kind import Kind

EVENT_TREE = Kind("event_tree", 2, EventTreeStudy, TABLES, compute)
