"""The Monte Carlo probability of each verdict, from a study's rows of `result_probabilities`."""

from collections.abc import Callable, Iterable

import polars as pl

from riskhouse.presentation.blocks import Cell
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import notice, table
from riskhouse.presentation.wording.numbers import yearly
from riskhouse.presentation.wording.sampled import (
    Row,
    figure_name,
    probability_text,
    probability_with_error,
    subject_label,
)

MAX_SENTENCES = 6
_NOTABLE = 0.05
_LEVELS = (*(f"SIL {level}" for level in range(5)), "beyond SIL 4")


def show_probabilities(probabilities: pl.DataFrame, bands: pl.DataFrame) -> None:
    """Those on which the study's conclusion rests, each in a sentence."""
    likeliest = probabilities.sort("probability", descending=True, maintain_order=True)
    for row in likeliest.filter("governing", finding="intolerable").iter_rows(named=True):
        fields = {"subject": subject_label(row), "criterion": row["detail"], "chance": probability_with_error(row)}
        probability_notice(row, tr("The chance of exceeding {criterion} ({subject}) is {chance}.", **fields))
    damage = likeliest.filter(finding="unacceptable")
    uncertain = damage.filter(pl.col("probability").is_between(0, 1, closed="none"))
    for row in (uncertain if uncertain.height else damage.head(1)).head(MAX_SENTENCES).iter_rows(named=True):
        fields = {"result": figure_name(row), "chance": probability_with_error(row)}
        probability_notice(row, tr("{result}: the chance that it is unacceptable is {chance}.", **fields))
    rates = bands.filter(quantity="thr_per_hour")
    if rates.height and (rates["p05"] == rates["p95"]).all():
        notice("info", tr("No THR has a band: none of the numbers behind them is given as a distribution."))
    else:
        for name in rates["subject"].head(MAX_SENTENCES):
            _show_likeliest_sil(likeliest.filter(quantity="thr_per_hour", subject=name))
    for row in likeliest.filter(quantity="observed_rate_per_hour").head(MAX_SENTENCES).iter_rows(named=True):
        fields = {"name": row["subject"], "chance": probability_with_error(row)}
        probability_notice(
            row, tr("On its field record, the chance that {name} fails more often than its THR is {chance}.", **fields)
        )


def show_sil_probabilities(probabilities: pl.DataFrame) -> None:
    rows = probabilities.filter(quantity="thr_per_hour")
    probability_table(rows, rows["subject"].unique(maintain_order=True), tr("Function"), lambda row: tr(row["finding"]))


def show_exceedance_probabilities(probabilities: pl.DataFrame, receptors: Iterable[str]) -> None:
    rows = probabilities.filter(quantity="individual_risk_per_year")
    probability_table(
        rows, receptors, tr("Receptor"), lambda row: tr("Above {level}", level=yearly(float(row["detail"])))
    )


def probability_table(rows: pl.DataFrame, subjects: Iterable[str], first: str, title: Callable[[Row], str]) -> None:
    cells: dict[str, dict[str, Cell]] = {subject: {first: subject} for subject in subjects}
    for row in rows.filter(pl.col("subject").is_in(list(cells))).iter_rows(named=True):
        cells[row["subject"]][title(row)] = probability_text(row)
    table(cells.values(), data=rows)


def probability_notice(row: Row, text: str) -> None:
    notice("error" if row["probability"] > 0.5 else "warning" if row["probability"] >= _NOTABLE else "info", text)


def _show_likeliest_sil(levels: pl.DataFrame) -> None:
    """Show a safety function's likeliest SIL, from its rows of `result_probabilities` with the likeliest first."""
    row = levels.row(0, named=True)
    higher = levels.filter(pl.col("finding").is_in(_LEVELS[_LEVELS.index(row["finding"]) + 1 :]))["probability"].sum()
    fields = {"name": row["subject"], "level": tr(row["finding"]), "chance": probability_with_error(row)}
    sentences = [tr("For {name} the likeliest level is {level}, with a chance of {chance}.", **fields)]
    if higher:
        sentences.append(
            tr("The chance that it needs more is {chance}.", chance=probability_text({"probability": higher}))
        )
    probability_notice(row if row["finding"] == _LEVELS[-1] else {"probability": higher}, " ".join(sentences))
