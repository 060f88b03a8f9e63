"""What is intolerable, and whether the results are up to date."""

from riskhouse import Status
from riskhouse.dashboards.charts.sil import level_name
from riskhouse.dashboards.charts.verdicts import ratio_chart
from riskhouse.dashboards.navigation import study_link
from riskhouse.dashboards.phrasing import figure
from riskhouse.dashboards.sections.curves import verdict_cells
from riskhouse.dashboards.widgets import badge, caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_MOST_DRAWN = 25
_RECORD_TONES = {"meets": "acceptable", "contradicts": "intolerable", "too_short": "waiting"}
_STATE_TONES = {"current": "acceptable", "waiting": "waiting", "stale": "error", "refused": "error"}


def _headline(status: Status) -> None:
    judged = status.verdicts["study"].n_unique()
    failing = status.verdicts.filter(verdict="intolerable")["study"].unique(maintain_order=True)
    if len(failing):
        notice(
            "intolerable", f"{', '.join(failing)}.", f"Intolerable, {len(failing)} of {judged} studies with a verdict:"
        )
    elif judged and status.concerns:
        notice("warning", "But the results are not complete or up to date; see below.", "No verdict is intolerable.")
    elif judged:
        notice("info", "", "No verdict is intolerable.")
    elif status.studies.is_empty():
        notice(
            "info",
            "Put data into inbox/, rename an example in studies/ to end in .toml, and run `riskhouse refresh`.",
            "There is no study yet.",
        )
    else:
        notice(
            "info",
            "A verdict needs a criterion, in a pipeline with people, an event tree with deaths, or a tunnel.",
            "There is no verdict yet.",
        )


def _verdicts(status: Status) -> None:
    kinds = dict(status.studies.select("study", "kind").rows())
    heading("Verdicts")
    chart(ratio_chart(status.verdicts.head(_MOST_DRAWN)))
    table(
        (
            {
                "Study": study_link(row["study"], kinds[row["study"]]),
                **verdict_cells(row, " (stale)" if row["stale"] else ""),
                **({"Note": row["note"] or ""} if status.verdicts["note"].count() else {}),
            }
            for row in status.verdicts.iter_rows(named=True)
        ),
        text_columns=("Criterion", "Applies to", "Verdict", "Note"),
    )
    caption("Tolerable means under the limit, and still to be made as low as reasonably practicable (ALARP).")


def _sil_levels(status: Status) -> None:
    heading("Safety integrity levels")
    rows = []
    for row in status.sil_levels.iter_rows(named=True):
        level = level_name(row["sil"], row["beyond_sil4"]) + (" (stale)" if row["stale"] else "")
        record = row["field_record"]
        rows.append(
            {
                "Study": study_link(row["study"], "sil"),
                "Function": row["safety_function"],
                "Level": badge("error", level) if row["beyond_sil4"] else level,
                "Field record": record and badge(_RECORD_TONES[record], record.replace("_", " ")),
                "Tolerable hazard rate, per hour": figure(row["thr_per_hour"]),
            }
        )
    table(rows, text_columns=("Function", "Level", "Field record"))


def _pool_limits(status: Status) -> None:
    heading("Largest safe pools")
    table(
        (
            {
                "Study": study_link(row["study"], "fire_zone"),
                "Target": row["target"],
                "Pool": (f"{row['max_pool_area_m2']:g} m²" if row["max_pool_area_m2"] else "none")
                + "".join(f" ({mark})" for mark in ("provisional", "stale") if row[mark]),
                "Why": row["reason"],
            }
            for row in status.pool_limits.iter_rows(named=True)
        ),
        text_columns=("Target", "Pool", "Why"),
    )


def _studies(status: Status) -> None:
    heading("Studies")
    table(
        (
            {
                "Study": study_link(row["study"], row["kind"]) if row["kind"] else row["study"],
                "Kind": row["kind"] and row["kind"].replace("_", " "),
                "State": badge(_STATE_TONES[row["state"]], row["state"]),
                "Warnings": row["warnings"],
            }
            for row in status.studies.iter_rows(named=True)
        ),
        text_columns=("Kind", "State"),
    )


def show_overview(reader: Reader, status: Status) -> None:
    _headline(status)
    for concern in status.concerns:
        notice(concern.level, concern.text, f"{concern.file}:")
    if status.verdicts.height:
        _verdicts(status)
    if status.sil_levels.height:
        _sil_levels(status)
    if status.pool_limits.height:
        _pool_limits(status)
    if status.studies.height:
        _studies(status)
