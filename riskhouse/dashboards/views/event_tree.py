"""An event tree: its verdicts, the tree, its outcomes, the branches that matter and its F/N curve."""

import polars as pl
import streamlit as st

from riskhouse.dashboards.curve_section import (
    governing_verdicts,
    show_comparison,
    show_curve,
    show_verdict_table,
    show_verdicts,
)
from riskhouse.dashboards.phrasing import figure
from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import choose_study, show_basis, show_warnings
from riskhouse.dashboards.tree_section import show_importance, show_initiator, show_tree
from riskhouse.dashboards.widgets import heading, notice, table
from riskhouse.warehouse.reading import Reader

_SUBJECT = "all"
_FIGURES = {
    "probability": "Probability",
    "frequency": "Times a year",
    "fatalities": "Deaths",
    "expected": "Expected deaths a year",
}
_OUTCOMES = """
    SELECT outcome, fatalities, count(*) AS paths, sum(probability) AS probability,
        sum(frequency_per_year) AS frequency, sum(frequency_per_year * fatalities) AS expected
    FROM event_tree_outcomes WHERE study = ? GROUP BY outcome, fatalities
    ORDER BY outcome IS NULL, sum(probability * fatalities) DESC, outcome
"""


def _outcomes(reader: Reader, study: str) -> None:
    heading("Outcomes")
    outcomes = reader.frame(_OUTCOMES, study)
    columns = {name: title for name, title in _FIGURES.items() if (outcomes[name] > 0).any()}
    table(
        {
            "Outcome": row["outcome"] or "(none)",
            "Paths": f"{row['paths']:,}",
            **{title: None if row[name] is None else figure(row[name]) for name, title in columns.items()},
        }
        for row in outcomes.iter_rows(named=True)
    )


def _societal_risk(reader: Reader, study: str, verdicts: pl.DataFrame) -> None:
    heading("Societal risk")
    show_curve(reader, study, _SUBJECT, verdicts)
    show_verdict_table(verdicts)
    show_comparison(reader, study, _SUBJECT)


with open_workspace() as (warehouse, status):
    st.title("Event trees", anchor=False)
    name = choose_study(warehouse, status, "event_tree")
    has_curve = bool(warehouse.rows("SELECT 1 FROM criterion_comparisons WHERE study = ? LIMIT 1", name))
    governing = governing_verdicts(warehouse, name)
    show_verdicts(governing)
    if has_curve and governing.is_empty():
        notice("info", "The study names no criterion.", "No verdict.")
    show_warnings(warehouse, name)
    heading("The tree")
    show_initiator(warehouse, name)
    show_tree(warehouse, name)
    _outcomes(warehouse, name)
    show_importance(warehouse, name, _SUBJECT)
    if has_curve:
        _societal_risk(warehouse, name, governing)
    show_basis(warehouse, name)
