"""One order for the assets of every kind of study: by standing, then by how far each is over its own limit."""

from collections.abc import Iterable, Mapping
from typing import Any

from riskhouse.presentation.findings import Finding, curve_findings
from riskhouse.presentation.kinds import all_kinds, kind_named
from riskhouse.presentation.language import tr
from riskhouse.results import Status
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
    finders = (curve_findings, *(kind.findings for kind in all_kinds().values() if kind.findings))
    return _worst_first(finding for findings_of in finders for finding in findings_of(reader, status))


def ranked_assets(reader: Reader, status: Status) -> list[Finding]:
    """Each study's worst finding. A study whose kind could not be read counts as an asset."""
    worst = {finding.study: finding for finding in reversed(ranked_findings(reader, status))}
    studies = (study for study in status.studies.to_dicts() if kind_named(study["kind"] or "").is_asset)
    return _worst_first(worst.get(study["study"]) or _without_finding(study) for study in studies)


def _worst_first(findings: Iterable[Finding]) -> list[Finding]:
    order = list(STANDINGS)
    return sorted(findings, key=lambda finding: (order.index(finding.standing), -(finding.ratio or 0), finding.study))


def _without_finding(study: Mapping[str, Any]) -> Finding:
    if study["state"] == "waiting":
        return Finding(study["study"], "not known", tr("It is waiting for its data."))
    if study["state"] == "refused":
        return Finding(study["study"], "not known", tr("Its study file was refused."))
    if study["kind"] not in all_kinds():
        return Finding(study["study"], "not judged", tr("Its kind of study is not ranked. See its own results."))
    return Finding(study["study"], "not judged", tr("It has no criterion, or no people, to be judged by."))
