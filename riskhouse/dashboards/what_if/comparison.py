"""A what-if's results beside the stored ones."""

import polars as pl

from riskhouse.history.impact import OF_MEASURES, SAMPLED
from riskhouse.history.key_results import key_results, key_results_of, side_by_side
from riskhouse.presentation.cache import cached_messages
from riskhouse.presentation.kind import KindPage
from riskhouse.presentation.language import language, tr, using_language
from riskhouse.presentation.summaries.changes import result_cells
from riskhouse.presentation.widgets import caption, columns, download, heading, notice, table
from riskhouse.results import WhatIf
from riskhouse.warehouse.in_memory import open_tables
from riskhouse.warehouse.reading import Reader

_MAX_LISTED = 40
_NOT_RECOMPUTED = sorted(SAMPLED | OF_MEASURES)


def show_before_and_after(reader: Reader, study: str, kind: KindPage, what_if: WhatIf) -> None:
    before, after = columns(1, 1)
    messages = {**cached_messages(reader), **{text: text for text in what_if.messages}}
    with open_tables(what_if.tables, like=reader) as in_memory, using_language(language(), messages):
        for column, title, results in ((before, tr("As stored"), reader), (after, tr("What if"), in_memory)):
            with column:
                heading(title, 2)
                kind.verdict(results, study)
                kind.key_figures(results, study)
        _show_warnings(reader, study, what_if.tables["study_warnings"]["warning"].to_list())
    stored, of_sampling = key_results(reader, studies=[study]), pl.col("quantity").is_in(_NOT_RECOMPUTED)
    _show_changed_results(side_by_side(stored.filter(~of_sampling), key_results_of(what_if.tables)).filter("moved"))
    if stored.filter(of_sampling).height:
        caption(tr("A what-if gives point results. Uncertainty and measures follow when the file is adopted."))
    download(tr("Download the changed study file"), lambda: what_if.study_file, f"{study}.toml")
    caption(tr("To adopt it, put it in the place of studies/{study}.toml and refresh.", study=study))


def _show_warnings(reader: Reader, study: str, warnings: list[str]) -> None:
    known = set(reader.frame("SELECT warning FROM study_warnings WHERE study = ?", study)["warning"])
    for warning in warnings:
        if warning not in known:
            notice("warning", warning, tr("New warning:"))
    if kept := len(known.intersection(warnings)):
        notice("warning", tr("Warnings of the stored study that hold for the what-if too: {count}.", count=kept))


def _show_changed_results(results: pl.DataFrame) -> None:
    heading(tr("What moves"), 2)
    if results.is_empty():
        notice("info", tr("None of the key results moves."))
    table(
        (result_cells(row, tr("As stored"), tr("What if")) for row in results.iter_rows(named=True)),
        (tr("Applies to"), tr("Unit")),
        results.rename({"before": "stored", "after": "what_if"}),
        _MAX_LISTED,
    )
