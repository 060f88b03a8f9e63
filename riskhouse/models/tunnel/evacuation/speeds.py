"""How fast people walk in a crowd and in smoke, and how fast a door passes them."""

import numpy as np

from riskhouse.models.core.arrays import Array
from riskhouse.models.tunnel.smoke.quantities import VISIBILITY_FACTOR

DOOR_FLOW_PER_M_S = 1.33
CROWDED_PER_M2 = 0.54


def crowd_speed_m_per_s(people_per_m2: Array) -> Array:
    """The highest walking speed in a crowd (the SFPE's hydraulic model); infinite in a thin one."""
    speed_m_per_s = people_per_m2 * (-1.4 * 0.266)
    speed_m_per_s += 1.4
    np.putmask(speed_m_per_s, people_per_m2 <= CROWDED_PER_M2, np.inf)
    return speed_m_per_s


def fridolf_speed_m_per_s(free_m_per_s: float, visibility_m: Array) -> Array:
    return free_m_per_s - 0.34 * np.maximum(3 - visibility_m, 0)


def frantzich_nilsson_speed_m_per_s(free_m_per_s: float, visibility_m: Array) -> Array:
    extinction_per_m = VISIBILITY_FACTOR / np.maximum(visibility_m, 1e-3)
    return free_m_per_s * (1 - 0.081 * extinction_per_m)


SMOKE_SPEEDS = {"fridolf": fridolf_speed_m_per_s, "frantzich_nilsson": frantzich_nilsson_speed_m_per_s}


def times_through_door_s(arrival_s: Array, door_width_m: float) -> Array:
    """When each person is through a door: in order of arrival, and never faster than its flow allows."""
    order = np.argsort(arrival_s, kind="stable")
    turns_s = np.arange(len(order)) / (DOOR_FLOW_PER_M_S * door_width_m)
    lead_s = arrival_s[order] - turns_s
    out_s = arrival_s.copy()
    out_s[order] += np.maximum.accumulate(lead_s) - lead_s
    return out_s
