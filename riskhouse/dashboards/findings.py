"""What each kind of study finds, in the common terms by which assets are ranked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from riskhouse import Status
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.phrasing import figure, percent, stored_text, subject_name
from riskhouse.warehouse.reading import Reader

Row = Mapping[str, Any]

_CLOSE_RATIO, _CLOSE_CHANCE = 0.1, 0.1
_SIL4_PER_HOUR = 1e-9

_TOLLS = "SELECT study, subject, criterion, worst_n FROM verdicts"
_RECORDS = "SELECT study, safety_function, observed_rate_per_hour FROM sil_field_records WHERE governing"
_TARGETS = """
    SELECT study, target, max_pool_area_m2, acceptable_probability, limit_kind,
        max(probability) AS probability,
        first((scenario, quantity) ORDER BY probability DESC NULLS LAST, scenario) AS worst_fire,
        bool_or(outcome = 'unacceptable') AS damaged,
        bool_or(outcome = 'unknown' OR may_be_higher) AS doubtful
    FROM (
        -- A dike can rule out the pools above the limit, but not the smallest, nor a fire without a pool.
        FROM pool_limits JOIN damage_probabilities USING (study, target)
        QUALIFY pool_area_m2 IS NULL
            OR pool_area_m2 <= coalesce(max_pool_area_m2, min(pool_area_m2) OVER (PARTITION BY study, target))
    )
    WHERE list_contains(?, study) GROUP BY ALL ORDER BY study, target
"""


@dataclass(frozen=True)
class Finding:
    study: str
    standing: str
    text: str
    ratio: float | None = None
    """Of the judged figure to its limit."""
    chance: Row | None = None
    """That the limit is exceeded: a row of `result_probabilities`, where the study has uncertain inputs."""


def curve_findings(reader: Reader, status: Status) -> Iterator[Finding]:
    """One for each of `status.verdicts`, in their order."""
    chances, tolls = _chances(reader), {row[:3]: row[3] for row in reader.frame(_TOLLS).rows()}
    for row in status.verdicts.iter_rows(named=True):
        study, subject, criterion, verdict = row["study"], row["subject"], row["criterion"], row["verdict"]
        chance = chances.get((study, "ratio", subject, criterion, "intolerable"))
        is_near = verdict == "tolerable" and row["ratio"] >= _CLOSE_RATIO
        standing = verdict if verdict == "intolerable" or not (is_near or _is_likely(chance)) else "close to the limit"
        text = f"{_curve_sentence(row, tolls[study, subject, criterion])} {stored_text(row['note'])}".strip()
        yield Finding(study, standing, text, row["ratio"], chance)


def function_findings(reader: Reader, status: Status) -> Iterator[Finding]:
    if status.sil_levels.is_empty():
        return
    chances, observed = _chances(reader), {row[:2]: row[2] for row in reader.frame(_RECORDS).rows()}
    for row in status.sil_levels.iter_rows(named=True):
        study, function, record, sil = row["study"], row["safety_function"], row["field_record"], row["sil"]
        name, rate = f"“{function}”", observed.get((study, function))
        ratio = None if rate is None else rate / row["thr_per_hour"]
        chance = chances.get((study, "observed_rate_per_hour", function, "", "exceeded"))
        if record == "contradicts":
            text = tr("The function {name} fails more often in service than is tolerable.", name=name)
            needs = tr("It needs more than SIL 4.") if row["beyond_sil4"] else tr("It needs SIL {sil}.", sil=sil)
            yield Finding(study, "misses its target", f"{text} {needs}", ratio, chance)
        elif row["beyond_sil4"]:
            text = tr("The function {name} needs more than SIL 4, which no single function can give.", name=name)
            chance = chances.get((study, "thr_per_hour", function, "", "beyond SIL 4"))
            yield Finding(study, "misses its target", text, _SIL4_PER_HOUR / row["thr_per_hour"], chance)
        elif record == "meets":
            text = tr("The function {name} needs SIL {sil}, and its field record meets that.", name=name, sil=sil)
            yield Finding(study, "close to the limit" if _is_likely(chance) else "acceptable", text, ratio, chance)
        else:
            text = tr("The function {name} needs SIL {sil}. No field record shows that yet.", name=name, sil=sil)
            yield Finding(study, "not known", text)


def fire_findings(reader: Reader, status: Status) -> Iterator[Finding]:
    """One for each target."""
    if status.pool_limits.is_empty():
        return
    chances = _chances(reader)
    for row in reader.rows(_TARGETS, status.pool_limits["study"].to_list()):
        study, target, (scenario, quantity) = row["study"], f"“{row['target']}”", row["worst_fire"]
        ratio = None if row["probability"] is None else row["probability"] / row["acceptable_probability"]
        chance = chances.get((study, f"damage_by_{quantity}", scenario, row["target"], "unacceptable"))
        if row["damaged"]:
            blanks = {"target": target, "scenario": f"“{scenario}”", "percent": percent(row["probability"])}
            text = tr("In {scenario}, {target} is damaged with a chance of {percent}.", **blanks)
            yield Finding(study, "misses its target", text, ratio, chance)
        elif row["doubtful"]:
            text = tr("The peak that the target {target} must bear is not fully known.", target=target)
            yield Finding(study, "not known", text)
        elif row["limit_kind"] in ("unacceptable", "unknown"):
            area = f"{row['max_pool_area_m2']:g}"
            text = tr(
                "The target {target} is safe only if no pool can grow beyond {area} m².", target=target, area=area
            )
            yield Finding(study, "close to the limit", text, ratio, chance)
        else:
            text = tr("The target {target} withstands every fire that was studied.", target=target)
            yield Finding(study, "close to the limit" if _is_likely(chance) else "acceptable", text, ratio, chance)


def _chances(reader: Reader) -> dict[tuple[str, ...], Row]:
    key = ("study", "quantity", "subject", "detail", "finding")
    sql = "FROM result_probabilities WHERE quantity != 'individual_risk_per_year'"
    rows = reader.rows(sql) if reader.has_table("result_probabilities") else []
    return {tuple(row[name] for name in key): row for row in rows}


def _is_likely(chance: Row | None) -> bool:
    return chance is not None and chance["probability"] >= _CLOSE_CHANCE


def _curve_sentence(verdict: Row, toll: float | None) -> str:
    where = {"criterion": verdict["criterion"], "subject": subject_name(verdict["subject"])}
    if toll is None:
        return tr("Judged by {criterion} ({subject}).", **where)
    where["toll"] = f"{toll:,.0f}" if toll % 1 == 0 else figure(toll)
    if verdict["ratio"] > 1:
        return tr("Accidents that kill {toll} or more are too frequent ({subject}, {criterion}).", **where)
    return tr("It is nearest to the limit at {toll} or more deaths ({subject}, {criterion}).", **where)
