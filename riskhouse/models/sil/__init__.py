"""Safety integrity levels (Song and Lee 2016, after CLC/TR 50451)."""

from riskhouse.models.core.kind import Kind
from riskhouse.models.sil.findings import findings
from riskhouse.models.sil.key_results import KEY_RESULTS
from riskhouse.models.sil.tables import TABLES

KIND = Kind(
    name="sil",
    version=2,
    tables=TABLES,
    key_results=KEY_RESULTS,
    findings=findings,
    what_if_keys={"tolerable_individual_risk_per_year": "Tolerable individual risk a year"},
)
