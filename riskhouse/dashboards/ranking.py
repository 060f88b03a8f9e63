"""One order for the assets of every kind of study: by standing, then by how far each is over its own limit."""

from collections.abc import Iterable, Mapping
from typing import Any

from riskhouse import Status
from riskhouse.dashboards.findings import Finding, curve_findings, fire_findings, function_findings
from riskhouse.dashboards.language import tr
from riskhouse.warehouse.reading import Reader

STANDINGS = {
    "intolerable": "intolerable",
    "misses its target": "error",
    "close to the limit": "warning",
    "not known": "waiting",
    "tolerable": "tolerable",
    "acceptable": "acceptable",
    "not judged": "info",
}
"""The worst first, each with its tone."""


def ranked_findings(reader: Reader, status: Status) -> list[Finding]:
    """Of the studies in `status`: every verdict, safety function and target of a fire."""
    kinds = (curve_findings, function_findings, fire_findings)
    return _worst_first(finding for findings_of in kinds for finding in findings_of(reader, status))


def ranked_assets(reader: Reader, status: Status) -> list[Finding]:
    """Each study's worst finding. A rate describes no asset."""
    worst = {finding.study: finding for finding in reversed(ranked_findings(reader, status))}
    studies = (study for study in status.studies.iter_rows(named=True) if study["kind"] != "rate")
    return _worst_first(worst.get(study["study"]) or _without_finding(study) for study in studies)


def _worst_first(findings: Iterable[Finding]) -> list[Finding]:
    order = list(STANDINGS)
    return sorted(findings, key=lambda finding: (order.index(finding.standing), -(finding.ratio or 0), finding.study))


def _without_finding(study: Mapping[str, Any]) -> Finding:
    if study["state"] == "waiting":
        return Finding(study["study"], "not known", tr("It is waiting for its data."))
    if study["state"] == "refused":
        return Finding(study["study"], "not known", tr("Its study file was refused."))
    return Finding(study["study"], "not judged", tr("It has no criterion, or no people, to be judged by."))
