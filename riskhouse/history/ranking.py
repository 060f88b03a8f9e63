"""One order for the assets of every kind of study: by standing, then by how far each is over its own limit."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import Any, get_args

from riskhouse.history.stored_rows import stored_rows
from riskhouse.messages import msg
from riskhouse.models.core.findings import curve_findings
from riskhouse.models.kinds import KINDS
from riskhouse.results import Finding, Standing, Status
from riskhouse.warehouse.reading import Reader


def ranked_findings(reader: Reader) -> tuple[Finding, ...]:
    """The F/N verdicts, and what the studies find besides by their kinds, the worst first."""
    rows = cache(partial(stored_rows, reader))
    if not (present := {row["kind"] for row in reader.rows("SELECT kind FROM studies WHERE inputs_sha256 NOTNULL")}):
        return ()
    finders = (curve_findings, *(kind.findings for name, kind in KINDS.items() if name in present))
    return tuple(_worst_first(finding for findings_of in finders for finding in findings_of(rows)))


def ranked_assets(status: Status) -> list[Finding]:
    """Each asset's worst finding, the worst first. A study whose kind could not be read counts as an asset."""
    worst = {finding.study: finding for finding in reversed(status.findings)}
    studies = (row for row in status.studies.to_dicts() if row["kind"] not in KINDS or KINDS[row["kind"]].is_asset)
    return _worst_first(worst.get(study["study"]) or _without_finding(study) for study in studies)


def _worst_first(findings: Iterable[Finding]) -> list[Finding]:
    order = get_args(Standing)
    return sorted(findings, key=lambda finding: (order.index(finding.standing), -(finding.ratio or 0), finding.study))


def _without_finding(study: Mapping[str, Any]) -> Finding:
    if study["state"] == "waiting":
        return Finding(study["study"], "not known", msg("finding.waiting", "It is waiting for its data."))
    if study["state"] == "refused":
        return Finding(study["study"], "not known", msg("finding.refused", "Its study file was refused."))
    text = msg("finding.not_judged", "It has no criterion, or no people, to be judged by.")
    return Finding(study["study"], "not judged", text)
