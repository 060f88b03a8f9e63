"""The Monte Carlo probability of each verdict, from a study's rows of `result_probabilities`."""

from collections.abc import Callable, Iterable

import polars as pl

from riskhouse.presentation.blocks import Cell
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import notice, table
from riskhouse.presentation.wording.numbers import yearly
from riskhouse.presentation.wording.sampled import Row, probability_text, probability_with_error, subject_label

MAX_SENTENCES = 6
_NOTABLE = 0.05


def show_criterion_probabilities(likeliest: pl.DataFrame) -> None:
    """Show the probability of exceeding each governing F/N criterion, in the order given."""
    for row in likeliest.filter("governing", finding="intolerable").iter_rows(named=True):
        fields = {"subject": subject_label(row), "criterion": row["detail"], "chance": probability_with_error(row)}
        probability_notice(row, tr("The chance of exceeding {criterion} ({subject}) is {chance}.", **fields))


def show_exceedance_probabilities(probabilities: pl.DataFrame, receptors: Iterable[str]) -> None:
    rows = probabilities.filter(quantity="individual_risk_per_year")
    probability_table(
        rows, receptors, tr("Receptor"), lambda row: tr("Above {level}", level=yearly(float(row["detail"])))
    )


def probability_table(rows: pl.DataFrame, subjects: Iterable[str], first: str, title: Callable[[Row], str]) -> None:
    """Show probabilities with a row for each subject, under the heading `first`, and a column for each `title`."""
    cells: dict[str, dict[str, Cell]] = {subject: {first: subject} for subject in subjects}
    for row in rows.filter(pl.col("subject").is_in(list(cells))).iter_rows(named=True):
        cells[row["subject"]][title(row)] = probability_text(row)
    table(cells.values(), data=rows)


def probability_notice(row: Row, text: str) -> None:
    notice("error" if row["probability"] > 0.5 else "warning" if row["probability"] >= _NOTABLE else "info", text)
