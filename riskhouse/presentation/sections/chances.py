"""The chance of each finding, from a study's rows of `result_probabilities`."""

from collections.abc import Callable, Iterable

import polars as pl

from riskhouse.presentation.blocks import Cell
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import notice, table
from riskhouse.presentation.wording.numbers import yearly
from riskhouse.presentation.wording.sampled import Row, chance, chance_with_error, figure_name, whose

_MOST_SENTENCES = 6
_NOTABLE = 0.05
_LEVELS = (*(f"SIL {level}" for level in range(5)), "beyond SIL 4")


def show_chances(chances: pl.DataFrame, bands: pl.DataFrame) -> None:
    """Those on which the study's conclusion rests, each in a sentence."""
    likeliest = chances.sort("probability", descending=True, maintain_order=True)
    for row in likeliest.filter("governing", finding="intolerable").iter_rows(named=True):
        blanks = {"subject": whose(row), "criterion": row["detail"], "chance": chance_with_error(row)}
        _tell(row, tr("The chance of exceeding {criterion} ({subject}) is {chance}.", **blanks))
    damage = likeliest.filter(finding="unacceptable")
    in_doubt = damage.filter(pl.col("probability").is_between(0, 1, closed="none"))
    for row in (in_doubt if in_doubt.height else damage.head(1)).head(_MOST_SENTENCES).iter_rows(named=True):
        blanks = {"result": figure_name(row), "chance": chance_with_error(row)}
        _tell(row, tr("{result}: the chance that it is unacceptable is {chance}.", **blanks))
    rates = bands.filter(quantity="thr_per_hour")
    if rates.height and (rates["p05"] == rates["p95"]).all():
        notice("info", tr("No THR has a band: none of the numbers behind them is given as a distribution."))
    else:
        for name in rates["subject"].head(_MOST_SENTENCES):
            _tell_of_sil(likeliest.filter(quantity="thr_per_hour", subject=name))
    for row in likeliest.filter(quantity="observed_rate_per_hour").head(_MOST_SENTENCES).iter_rows(named=True):
        blanks = {"name": row["subject"], "chance": chance_with_error(row)}
        _tell(
            row, tr("On its field record, the chance that {name} fails more often than its THR is {chance}.", **blanks)
        )


def show_sil_chances(chances: pl.DataFrame) -> None:
    rows = chances.filter(quantity="thr_per_hour")
    _grid(rows, rows["subject"].unique(maintain_order=True), tr("Function"), lambda row: tr(row["finding"]))


def show_level_chances(chances: pl.DataFrame, receptors: Iterable[str]) -> None:
    rows = chances.filter(quantity="individual_risk_per_year")
    _grid(rows, receptors, tr("Receptor"), lambda row: tr("Above {level}", level=yearly(float(row["detail"]))))


def _grid(rows: pl.DataFrame, subjects: Iterable[str], first: str, title: Callable[[Row], str]) -> None:
    cells: dict[str, dict[str, Cell]] = {subject: {first: subject} for subject in subjects}
    for row in rows.filter(pl.col("subject").is_in(list(cells))).iter_rows(named=True):
        cells[row["subject"]][title(row)] = chance(row)
    table(cells.values(), data=rows)


def _tell(row: Row, text: str) -> None:
    notice("error" if row["probability"] > 0.5 else "warning" if row["probability"] >= _NOTABLE else "info", text)


def _tell_of_sil(levels: pl.DataFrame) -> None:
    """From one function's rows, the likeliest first."""
    row = levels.row(0, named=True)
    higher = levels.filter(pl.col("finding").is_in(_LEVELS[_LEVELS.index(row["finding"]) + 1 :]))["probability"].sum()
    blanks = {"name": row["subject"], "level": tr(row["finding"]), "chance": chance_with_error(row)}
    sentences = [tr("For {name} the likeliest level is {level}, with a chance of {chance}.", **blanks)]
    if higher:
        sentences.append(tr("The chance that it needs more is {chance}.", chance=chance({"probability": higher})))
    _tell(row if row["finding"] == _LEVELS[-1] else {"probability": higher}, " ".join(sentences))
