"""One order for the assets of every kind of study: by standing, then by how far each is over its own limit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from riskhouse import Status
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.phrasing import figure, percent, stored_text, subject_name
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

CLOSE_RATIO, CLOSE_CHANCE = 0.1, 0.1
_SIL4_PER_HOUR = 1e-9

_CHANCES = """
    SELECT study, subject, detail, probability FROM result_probabilities
    WHERE quantity = 'ratio' AND finding = 'intolerable'
"""
_RECORDS = "SELECT study, safety_function, observed_rate_per_hour FROM sil_field_records WHERE governing"
_TARGETS = """
    SELECT study, target, max_pool_area_m2, acceptable_probability, limit_kind,
        -- A pool above the limit is one that the dike rules out. Every other fire can happen.
        max(probability) FILTER (can_happen) AS probability,
        arg_max(scenario, coalesce(probability, -1)) FILTER (can_happen) AS scenario,
        bool_or(outcome = 'unacceptable') FILTER (can_happen) AS damaged,
        bool_or(outcome = 'unknown' OR may_be_higher) FILTER (can_happen) AS doubtful
    FROM (
        SELECT *, pool_area_m2 IS NULL OR pool_area_m2 <= coalesce(
            max_pool_area_m2, min(pool_area_m2) OVER (PARTITION BY study, target)
        ) AS can_happen
        FROM pool_limits JOIN damage_probabilities USING (study, target)
    )
    GROUP BY ALL ORDER BY study, target
"""


@dataclass(frozen=True)
class Finding:
    study: str
    standing: str
    text: str
    ratio: float | None = None
    """Of the judged figure to its limit."""
    chance: float | None = None
    """That the limit is exceeded, where the study has uncertain inputs."""
    expected_fatalities_per_year: float | None = None

    @property
    def order(self) -> tuple[int, float, str]:
        return list(STANDINGS).index(self.standing), -(self.ratio or 0), self.study


def ranked_assets(reader: Reader, status: Status) -> list[Finding]:
    """The worst finding of each study in `status`, the worst first. A rate describes no asset."""
    worst: dict[str, Finding] = {}
    for finding in sorted(
        [*_curves(reader, status), *target_findings(reader, status)], key=lambda finding: finding.order
    ):
        worst.setdefault(finding.study, finding)
    assets = [
        worst.get(study["study"]) or _without_finding(study)
        for study in status.studies.iter_rows(named=True)
        if study["kind"] != "rate"
    ]
    return sorted(assets, key=lambda finding: finding.order)


def target_findings(reader: Reader, status: Status) -> list[Finding]:
    """One for each safety function, and each target in a fire zone, the worst first."""
    studies = set(status.studies["study"])
    findings = [*_safety_functions(reader, status), *_fire_targets(reader, status)]
    return sorted((finding for finding in findings if finding.study in studies), key=lambda finding: finding.order)


def chances_of_exceeding(reader: Reader) -> dict[tuple[str, str, str], float]:
    """By study, subject and criterion. A study with nothing uncertain has none."""
    rows = reader.frame(_CHANCES).rows() if reader.has_table("result_probabilities") else []
    return {(study, subject, criterion): chance for study, subject, criterion, chance in rows}


def _curves(reader: Reader, status: Status) -> Iterator[Finding]:
    chances = chances_of_exceeding(reader)
    tolls = {row[:3]: row[3] for row in reader.frame("SELECT study, subject, criterion, worst_n FROM verdicts").rows()}
    for row in status.verdicts.iter_rows(named=True):
        key = row["study"], row["subject"], row["criterion"]
        chance = chances.get(key)
        is_near = row["verdict"] == "tolerable" and row["ratio"] >= CLOSE_RATIO
        is_close = row["verdict"] != "intolerable" and (is_near or (chance or 0) >= CLOSE_CHANCE)
        text = _curve_sentence(row, tolls[key])
        yield Finding(
            row["study"],
            "close to the limit" if is_close else row["verdict"],
            f"{text} {stored_text(row['note'])}".strip(),
            row["ratio"],
            chance,
            row["expected_fatalities_per_year"],
        )


def _curve_sentence(verdict: Mapping[str, Any], toll: float | None) -> str:
    where = {"criterion": verdict["criterion"], "subject": subject_name(verdict["subject"])}
    if toll is None:
        return tr("Judged by {criterion} ({subject}).", **where)
    where["toll"] = f"{toll:,.0f}" if toll % 1 == 0 else figure(toll)
    if verdict["ratio"] > 1:
        return tr("Accidents that kill {toll} or more come more often than {criterion} allows ({subject}).", **where)
    return tr("Accidents that kill {toll} or more come nearest to the limit of {criterion} ({subject}).", **where)


def _safety_functions(reader: Reader, status: Status) -> Iterator[Finding]:
    if status.sil_levels.is_empty():
        return
    observed = {(study, function): rate for study, function, rate in reader.frame(_RECORDS).rows()}
    for row in status.sil_levels.iter_rows(named=True):
        study, function, record = row["study"], row["safety_function"], row["field_record"]
        name, rate = f"“{function}”", observed.get((study, function))
        ratio = None if rate is None else rate / row["thr_per_hour"]
        if record == "contradicts":
            text = tr("The function {name} fails more often in service than is tolerable.", name=name)
            needs = tr("It needs more than SIL 4.") if row["beyond_sil4"] else tr("It needs SIL {sil}.", sil=row["sil"])
            yield Finding(study, "misses its target", f"{text} {needs}", ratio)
        elif row["beyond_sil4"]:
            text = tr("The function {name} needs more than SIL 4, which no single function can give.", name=name)
            yield Finding(study, "misses its target", text, _SIL4_PER_HOUR / row["thr_per_hour"])
        elif record == "meets":
            text = tr(
                "The function {name} needs SIL {sil}, and its field record meets that.", name=name, sil=row["sil"]
            )
            yield Finding(study, "acceptable", text, ratio)
        else:
            text = tr("The function {name} needs SIL {sil}. No field record shows that yet.", name=name, sil=row["sil"])
            yield Finding(study, "not known", text)


def _fire_targets(reader: Reader, status: Status) -> Iterator[Finding]:
    for row in reader.rows(_TARGETS) if status.pool_limits.height else ():
        study, target = row["study"], row["target"]
        ratio = None if row["probability"] is None else row["probability"] / row["acceptable_probability"]
        if row["damaged"]:
            text = tr(
                "The target {target} is damaged in {scenario}, with a probability of {percent}.",
                target=f"“{target}”",
                scenario=f"“{row['scenario']}”",
                percent=percent(row["probability"]),
            )
            yield Finding(study, "misses its target", text, ratio)
        elif row["doubtful"]:
            text = tr("The peak that the target {target} must bear is not fully known.", target=f"“{target}”")
            yield Finding(study, "not known", text)
        elif row["limit_kind"] in ("unacceptable", "unknown"):
            text = tr(
                "The target {target} is safe only if no pool can grow beyond {area} m².",
                target=f"“{target}”",
                area=f"{row['max_pool_area_m2']:g}",
            )
            yield Finding(study, "close to the limit", text, ratio)
        else:
            text = tr("The target {target} withstands every fire that was studied.", target=f"“{target}”")
            yield Finding(study, "acceptable", text, ratio)


def _without_finding(study: Mapping[str, Any]) -> Finding:
    if study["state"] == "waiting":
        return Finding(study["study"], "not known", tr("It is waiting for its data."))
    if study["state"] == "refused":
        return Finding(study["study"], "not known", tr("Its study file was refused."))
    return Finding(study["study"], "not judged", tr("It has no criterion, or no people, to be judged by."))
