"""Cable damage in a fire zone (Han et al. 2016, after NUREG-1934 and NUREG-1824)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.fire_zone.findings import findings
from riskhouse.models.fire_zone.key_results import KEY_RESULTS
from riskhouse.models.fire_zone.tables import TABLES

KIND = Kind(
    name="fire_zone",
    version=3,
    tables=TABLES,
    key_results=KEY_RESULTS,
    findings=findings,
    what_if_keys={
        "acceptable_probability": "Acceptable probability of damage (0 to 1)",
        "heat_release_uncertainty": "Allowance for a larger fire (0 to 1)",
    },
)
