"""Verdicts and F/N curves, as the page of any study with a curve shows them."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from riskhouse.dashboards.blocks import Cell
from riskhouse.dashboards.charts.fn import comparison_chart, fn_chart
from riskhouse.dashboards.phrasing import figure, ratio_figure, subject_name, verdict_sentence
from riskhouse.dashboards.widgets import badge, caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_GOVERNING = """
    SELECT * FROM verdicts JOIN study_criteria USING (study, criterion) WHERE study = ? AND governing
    ORDER BY verdict = 'intolerable' DESC, ratio DESC
"""
_COMPARED = """
    SELECT * FROM criterion_comparisons WHERE study = ? AND subject = ?
    ORDER BY verdict = 'intolerable' DESC NULLS LAST, ratio DESC, criterion
"""


def governing_verdicts(reader: Reader, study: str) -> pl.DataFrame:
    """Each with the columns of its criterion."""
    return reader.frame(_GOVERNING, study)


def show_verdicts(verdicts: pl.DataFrame) -> None:
    for verdict in verdicts.iter_rows(named=True):
        notice(verdict["verdict"], verdict_sentence(verdict))


def show_curve(reader: Reader, study: str, subject: str, verdicts: pl.DataFrame) -> None:
    """One subject's curve against the criteria of these verdicts."""
    curve = _curve(reader, study, subject)
    if curve.is_empty():
        notice("info", "No accident reaches anyone, so there is no curve.")
    else:
        chart(fn_chart(curve, verdicts))


def verdict_cells(verdict: Mapping[str, Any], suffix: str = "") -> dict[str, Cell]:
    """The columns that every table of verdicts has."""
    return {
        "Criterion": verdict["criterion"],
        "Applies to": subject_name(verdict["subject"]),
        "Verdict": badge(verdict["verdict"], verdict["verdict"] + suffix),
        "Ratio to the limit": ratio_figure(verdict["ratio"]),
        "Expected deaths a year": figure(verdict["expected_fatalities_per_year"]),
    }


def show_verdict_table(verdicts: pl.DataFrame) -> None:
    if verdicts.is_empty():
        return
    caption("A ring marks where a curve stands highest against a criterion. Under a dashed line, risk is acceptable.")
    table(
        ({**verdict_cells(row), "Source of the criterion": _source(row)} for row in verdicts.iter_rows(named=True)),
        text_columns=("Applies to", "Verdict", "Source of the criterion"),
    )


def show_comparison(reader: Reader, study: str, subject: str, title: str = "Against every criterion") -> None:
    """One subject's curve against all its rows of `criterion_comparisons`. Shows nothing without a curve or rows."""
    curve, lines = _curve(reader, study, subject), reader.frame(_COMPARED, study, subject)
    compared, left_out = lines.drop_nulls("ratio"), lines.filter(pl.col("ratio").is_null())["criterion"]
    if curve.is_empty() or compared.is_empty():
        return
    heading(title)
    caption(
        f"The curve would be intolerable under {compared.filter(verdict='intolerable').height} of these "
        f"{compared.height} lines. They were written for different kinds of asset, so this is for orientation: only "
        "the criteria that the study names give its verdicts."
    )
    chart(comparison_chart(curve, compared))
    if (length_km := max(compared["length_km"].drop_nulls(), default=1)) != 1:
        caption(f"A line that is stated per kilometre is drawn for all {length_km:,g} km.")
    table(
        (
            {
                "Criterion": row["criterion"],
                "Would be": badge(row["verdict"], row["verdict"]),
                "Ratio": ratio_figure(row["ratio"]),
                "F at N = 1": figure(row["frequency_at_one_per_year"], 2),
                "Slope": f"{row['slope']:g}",
                "Scope": _scope(row),
                "Source": _source(row, " (unchecked)"),
            }
            for row in compared.iter_rows(named=True)
        ),
        text_columns=("Would be", "Scope", "Source"),
    )
    caption("An unchecked line was not compared with its original regulation.")
    if len(left_out):
        caption(f"Not compared: {', '.join(left_out)}. They are stated per kilometre, and this curve has no length.")


def _curve(reader: Reader, study: str, subject: str) -> pl.DataFrame:
    return reader.frame("SELECT * FROM fn_curves WHERE study = ? AND subject = ?", study, subject)


def _source(line: Mapping[str, Any], unchecked: str = " (not checked against the original)") -> str:
    return f"{line['source'] or 'The study file'}{unchecked if line['checked'] is False else ''}"


def _scope(line: Mapping[str, Any]) -> str:
    parts = ["per km"] if line["per_km"] else []
    if line["min_fatalities"] != 1:
        parts.append(f"N ≥ {line['min_fatalities']:,g}")
    if line["max_fatalities"]:
        parts.append(f"N ≤ {line['max_fatalities']:,g}")
    return ", ".join(parts)
