"""Every verdict, safety function, fire target and study, behind the ranking of the first page."""

import polars as pl

from riskhouse import Status
from riskhouse.dashboards.charts.verdicts import ratio_chart
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.navigation import KIND_NAMES, study_link
from riskhouse.dashboards.phrasing import figure, ratio_figure, stored_text, subject_name
from riskhouse.dashboards.ranking import STANDINGS, chances_of_exceeding, target_findings
from riskhouse.dashboards.widgets import badge, caption, chart, folded, heading, table
from riskhouse.dashboards.wording import chance_in_words
from riskhouse.warehouse.reading import Reader

_MOST_DRAWN = 25
_STATE_TONES = {"current": "acceptable", "waiting": "waiting", "stale": "error", "refused": "error"}


def show_verdicts(reader: Reader, status: Status) -> None:
    kinds, chances = dict(status.studies.select("study", "kind").rows()), chances_of_exceeding(reader)
    judged = status.verdicts.select("study", "subject", "criterion").rows()
    verdicts = status.verdicts.with_columns(chance=pl.Series([chances.get(key) for key in judged], dtype=pl.Float64))
    heading(tr("Societal risk against each criterion"))
    chart(ratio_chart(verdicts.head(_MOST_DRAWN)))
    if verdicts.height > _MOST_DRAWN:
        caption(tr("The worst {shown} of {all} verdicts are drawn.", shown=_MOST_DRAWN, all=verdicts.height))
    with folded(tr("Every verdict")):
        table(
            (
                {
                    tr("Study"): study_link(row["study"], kinds[row["study"]]),
                    tr("Criterion"): row["criterion"],
                    tr("Applies to"): subject_name(row["subject"]),
                    tr("Verdict"): badge(row["verdict"], marked(row["verdict"], row["stale"])),
                    tr("Times its limit"): ratio_figure(row["ratio"]),
                    **(
                        {tr("Chance of exceeding"): chance_in_words(row["chance"])}
                        if verdicts["chance"].count()
                        else {}
                    ),
                    tr("Expected deaths a year"): figure(row["expected_fatalities_per_year"]),
                    **({tr("Note"): stored_text(row["note"])} if verdicts["note"].count() else {}),
                }
                for row in verdicts.iter_rows(named=True)
            ),
            (tr("Criterion"), tr("Applies to"), tr("Verdict"), tr("Note")),
            verdicts,
        )


def show_targets(reader: Reader, status: Status) -> None:
    if not (findings := target_findings(reader, status)):
        return
    studies = {row["study"]: row for row in status.studies.iter_rows(named=True)}
    with folded(tr("Every safety function, and every target in a fire zone")):
        table(
            (
                {
                    tr("Study"): study_link(finding.study, study["kind"]),
                    tr("Standing"): badge(
                        STANDINGS[finding.standing], marked(finding.standing, study["state"] == "stale")
                    ),
                    tr("Times its limit"): None if finding.ratio is None else ratio_figure(finding.ratio),
                    tr("Finding"): finding.text,
                }
                for finding in findings
                for study in [studies[finding.study]]
            ),
            (tr("Standing"), tr("Finding")),
            pl.DataFrame(findings, infer_schema_length=None).select("study", "standing", "ratio", "text"),
        )


def show_studies(status: Status) -> None:
    with folded(tr("Every study")):
        table(
            (
                {
                    tr("Study"): study_link(row["study"], row["kind"]) if row["kind"] else row["study"],
                    tr("Kind"): row["kind"] and tr(KIND_NAMES[row["kind"]]),
                    tr("State"): badge(_STATE_TONES[row["state"]], tr(row["state"])),
                    tr("Warnings"): row["warnings"],
                }
                for row in status.studies.iter_rows(named=True)
            ),
            (tr("Kind"), tr("State")),
            status.studies,
        )


def marked(word: str, is_stale: bool) -> str:
    return tr("{word} (stale)", word=tr(word)) if is_stale else tr(word)
