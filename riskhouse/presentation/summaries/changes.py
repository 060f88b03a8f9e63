"""What changed between two runs, and because of what."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from riskhouse.presentation.blocks import Cell
from riskhouse.presentation.language import localized, tr
from riskhouse.presentation.navigation import study_link
from riskhouse.presentation.summaries.change_summary import incidents_sentence, show_headline, sort_by_importance
from riskhouse.presentation.summaries.run_diff import diff_for_studies, has_earlier_state, reasons
from riskhouse.presentation.widgets import caption, expander, heading, table
from riskhouse.presentation.wording.key_results import quantity_name, result_subject, result_unit, result_value
from riskhouse.presentation.wording.lists import first_sentences
from riskhouse.presentation.wording.numbers import amount, change_in_words, unit_name
from riskhouse.results import Diff
from riskhouse.warehouse.reading import Reader

_MAX_REASONS = 4


def show_changes(
    reader: Reader, before: int | None = None, after: int | None = None, studies: Sequence[str] = ()
) -> None:
    """Show what changed, under a heading: by default between the last two runs, and for all studies."""
    if before is None and after is None and not has_earlier_state(reader):
        return
    changes = diff_for_studies(reader, before, after, studies)
    heading(tr("What changed"))
    caption(_period_text(changes))
    show_headline(changes)
    if changes.results.height:
        _show_results(changes)
    if changes.files.height:
        _show_files(changes)
    if changes.incidents.height:
        _show_incidents(changes)
    if changes.series.height:
        _show_series(changes.series)


def result_cells(row: Mapping[str, Any], before: str, after: str) -> dict[str, Cell]:
    """The cells of one row of `side_by_side` key results, under the headings `before` and `after`."""
    return {
        tr("Figure"): quantity_name(row["quantity"]),
        tr("Applies to"): result_subject(row["quantity"], row["subject"]),
        before: result_value(row["quantity"], row["before"], row["before_word"], row["after"]),
        after: result_value(row["quantity"], row["after"], row["after_word"], row["before"]),
        tr("Unit"): result_unit(row["unit"]),
        tr("Change"): change_in_words(row["relative_change"]),
    }


def _period_text(changes: Diff) -> str:
    until = f"{changes.after_published_at:%Y-%m-%d %H:%M}"
    if changes.before_published_at is None:
        return tr("From the empty warehouse to run {after} ({until} UTC).", after=changes.after, until=until)
    since = f"{changes.before_published_at:%Y-%m-%d %H:%M}"
    return tr(
        "From run {before} ({since} UTC) to run {after} ({until} UTC).",
        before=changes.before,
        since=since,
        after=changes.after,
        until=until,
    )


def _show_results(changes: Diff) -> None:
    """Show each study's most important change with its reasons, then all changes."""

    def cells(row: Mapping[str, Any]) -> dict[str, Cell]:
        name = tr("{word} (stale)", word=row["study"]) if row["stale"] else row["study"]
        return {
            tr("Study"): study_link(row["study"], row["kind"], name),
            **result_cells(row, tr("Before"), tr("After")),
        }

    def why(study: str) -> str:
        return first_sentences(reasons(changes, [study]), _MAX_REASONS)

    results, texts = changes.results, (tr("Figure"), tr("Applies to"), tr("Unit"), tr("Reason"))
    leading = sort_by_importance(results).filter(pl.col("word_changed") | pl.col("study").is_first_distinct())
    leading = leading.filter(pl.int_range(pl.len()).over("study") < 3)
    details = changes.causes.group_by("study").agg(reasons="detail")
    table(
        ({**cells(row), tr("Reason"): why(row["study"])} for row in leading.iter_rows(named=True)),
        texts,
        leading.join(details, on="study", how="left", maintain_order="left"),
    )
    if changes.causes.filter(pl.col("study").is_duplicated()).height:
        caption(tr("Where several reasons came together, the share of each in the change is not separated."))
    if results.height > leading.height:
        with expander(tr("Every figure that moved ({count})", count=f"{results.height:,}")):
            table(map(cells, results.iter_rows(named=True)), texts, results)


def _show_files(changes: Diff) -> None:
    with expander(tr("Files that changed ({count})", count=f"{changes.files.height:,}")):
        table(
            (
                {
                    tr("File"): row["file"],
                    tr("Source"): row["source"],
                    tr("Change"): tr(row["change"]),
                    tr("Rows"): None if row["rows"] is None else f"{row['rows']:,}",
                    tr("Note"): localized(row["note"] or ""),
                }
                for row in changes.files.iter_rows(named=True)
            ),
            (tr("Source"), tr("Change"), tr("Note")),
            changes.files,
        )


def _show_incidents(changes: Diff) -> None:
    def revisions(row: Mapping[str, Any]) -> str:
        cells = row["columns"] or ()
        return "; ".join(f"{cell['column']}: {cell['before'] or '–'} → {cell['after'] or '–'}" for cell in cells[:5])

    total = sum(int(changes.incident_counts[change].sum()) for change in ("added", "revised", "withdrawn"))
    with expander(tr("Incidents that changed ({count})", count=f"{total:,}")):
        caption(incidents_sentence(changes))
        table(
            (
                {
                    tr("Incident"): row["incident_id"],
                    tr("Source"): row["source"],
                    tr("Date"): row["occurred_on"] and str(row["occurred_on"]),
                    tr("Change"): tr(row["change"]),
                    tr("Cause"): row["cause"],
                    tr("Deaths"): row["fatalities"],
                    tr("Injured"): row["injuries"],
                    tr("What was revised"): revisions(row),
                }
                for row in changes.incidents.iter_rows(named=True)
            ),
            (tr("Source"), tr("Change"), tr("Cause"), tr("What was revised")),
            changes.incidents,
        )
        if total > changes.incidents.height:
            caption(tr("Only the gravest are listed."))


def _show_series(series: pl.DataFrame) -> None:
    with expander(tr("Statistics and volumes that changed")):
        table(
            (
                {
                    tr("Series"): row["series"],
                    tr("Source"): row["source"],
                    tr("Year"): row["year"],
                    tr("Change"): tr(row["change"]),
                    tr("Before"): amount(row["before"]),
                    tr("After"): amount(row["after"]),
                    tr("Unit"): unit_name(row["unit"] or ""),
                }
                for row in series.iter_rows(named=True)
            ),
            (tr("Source"), tr("Change"), tr("Unit")),
            series,
        )
