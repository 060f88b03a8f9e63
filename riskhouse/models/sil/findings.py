"""The findings by which a SIL study is ranked: one for each safety function."""

from collections.abc import Iterator

from riskhouse.messages import joined, msg
from riskhouse.models.core.findings import chances_by_result, is_likely
from riskhouse.models.core.tables import StoredRows
from riskhouse.models.sil.tables import SIL_ALLOCATIONS, SIL_FIELD_RECORDS
from riskhouse.results import Finding

_SIL4_PER_HOUR = 1e-9


def findings(rows: StoredRows) -> Iterator[Finding]:
    chances = chances_by_result(rows)
    records = {
        (row["study"], row["safety_function"]): row for row in rows(SIL_FIELD_RECORDS).filter("governing").to_dicts()
    }
    for row in rows(SIL_ALLOCATIONS).filter("governing").sort("thr_per_hour", "safety_function").to_dicts():
        study, function, sil = row["study"], row["safety_function"], row["sil"]
        name, record = f"“{function}”", records.get((study, function), {})
        ratio = record["observed_rate_per_hour"] / row["thr_per_hour"] if record else None
        chance = chances.get((study, "observed_rate_per_hour", function, "", "exceeded"))
        if record.get("finding") == "contradicts":
            fails = msg(
                "sil.finding.fails_too_often",
                "The function {name} fails more often in service than is tolerable.",
                name=name,
            )
            needs = msg("sil.finding.needs", "It needs SIL {sil}.", sil=sil)
            if row["beyond_sil4"]:
                needs = msg("sil.finding.needs_more", "It needs more than SIL 4.")
            yield Finding(study, "misses its target", joined([fails, needs]), ratio, chance)
        elif row["beyond_sil4"]:
            text = msg(
                "sil.finding.beyond_sil4",
                "The function {name} needs more than SIL 4, which no single function can give.",
                name=name,
            )
            chance = chances.get((study, "thr_per_hour", function, "", "beyond SIL 4"))
            yield Finding(study, "misses its target", text, _SIL4_PER_HOUR / row["thr_per_hour"], chance)
        elif record.get("finding") == "meets":
            text = msg(
                "sil.finding.met",
                "The function {name} needs SIL {sil}, and its field record meets that.",
                name=name,
                sil=sil,
            )
            yield Finding(study, "close to the limit" if is_likely(chance) else "acceptable", text, ratio, chance)
        else:
            text = msg(
                "sil.finding.no_record",
                "The function {name} needs SIL {sil}. No field record shows that yet.",
                name=name,
                sil=sil,
            )
            yield Finding(study, "not known", text)
