"""What a study finds, in the common terms by which assets are ranked. An F/N verdict is a finding in any kind."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from riskhouse.presentation.language import tr
from riskhouse.presentation.wording.numbers import toll
from riskhouse.presentation.wording.verdicts import stored_text, subject_name
from riskhouse.results import Status
from riskhouse.warehouse.reading import Reader

Row = Mapping[str, Any]

_CLOSE_RATIO, _CLOSE_CHANCE = 0.1, 0.1

_TOLLS = "SELECT study, subject, criterion, worst_n FROM verdicts"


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
    chances, tolls = chances_by_result(reader), {row[:3]: row[3] for row in reader.frame(_TOLLS).rows()}
    for row in status.verdicts.iter_rows(named=True):
        study, subject, criterion, verdict = row["study"], row["subject"], row["criterion"], row["verdict"]
        chance = chances.get((study, "ratio", subject, criterion, "intolerable"))
        is_near = verdict == "tolerable" and row["ratio"] >= _CLOSE_RATIO
        standing = verdict if verdict == "intolerable" or not (is_near or is_likely(chance)) else "close to the limit"
        text = f"{_curve_sentence(row, tolls[study, subject, criterion])} {stored_text(row['note'])}".strip()
        yield Finding(study, standing, text, row["ratio"], chance)


def chances_by_result(reader: Reader) -> dict[tuple[str, ...], Row]:
    key = ("study", "quantity", "subject", "detail", "finding")
    sql = "FROM result_probabilities WHERE quantity != 'individual_risk_per_year'"
    rows = reader.rows(sql) if reader.has_table("result_probabilities") else []
    return {tuple(row[name] for name in key): row for row in rows}


def is_likely(chance: Row | None) -> bool:
    return chance is not None and chance["probability"] >= _CLOSE_CHANCE


def _curve_sentence(verdict: Row, deaths: float | None) -> str:
    where = {"criterion": verdict["criterion"], "subject": subject_name(verdict["subject"])}
    if deaths is None:
        return tr("Judged by {criterion} ({subject}).", **where)
    where["toll"] = toll(deaths)
    if verdict["ratio"] > 1:
        return tr("Accidents that kill {toll} or more are too frequent ({subject}, {criterion}).", **where)
    return tr("It is nearest to the limit at {toll} or more deaths ({subject}, {criterion}).", **where)
