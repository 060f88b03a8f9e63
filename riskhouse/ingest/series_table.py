"""The steps that all tables of yearly figures share once they have one entry per series and year: merge and check."""

from datetime import date
from typing import Literal

import polars as pl

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.export import PARTIAL_YEARS, Export, check, check_rows
from riskhouse.messages import msg

PARTIAL = "partial"
"""The flag of a figure for part of a year."""

YEAR_LABEL = r"^(?:FY ?|CY ?)?(?P<year>(?:18|19|20|21)\d\d)(?:[.,]0+$|\s*[년年]도?)?\s*(?P<rest>(?:\D.*)?)$"
_FOOTNOTE = r"^[(\[]?(?:[a-z]|\*+|\d\)|[¹²³⁴⁵⁶⁷⁸⁹])[)\]]?$"


def parse_years(cells: pl.Series) -> pl.DataFrame:
    """The `year` and `flag` of each label.

    2023p and 2023* are whole years with a footnote; `2004년4월~` and `2023 Q1` are not.
    """
    rest = pl.col("rest")
    flag = (
        pl.when(rest.str.contains(_FOOTNOTE)).then(rest.str.strip_chars("()[]")).when(rest != "").then(pl.lit(PARTIAL))
    )
    parts = cells.str.extract_groups(YEAR_LABEL).struct.unnest()
    return parts.select(pl.col("year").cast(pl.Int32, strict=False), flag=flag)


def series_export(
    table: Literal["exposure", "accident_statistics"], entries: pl.DataFrame, rejected: pl.DataFrame, rows_read: int
) -> Export:
    """An export of yearly figures, with repeats merged and conflicts refused.

    `entries` has `row_number`, `series`, `year`, `value`, `flag` and the table's other columns.
    """
    if not entries["value"].count():
        raise FileRefusedError(msg("series.no_figures", "it holds no figure at all. Export it again."))
    kept = entries.unique(["series", "year", "value", "unit"], keep="first", maintain_order=True)
    _refuse_conflicts(kept)
    merged = entries["row_number"].unique().sort()
    merged = merged.filter(~merged.is_in(kept["row_number"].implode()))
    # A figure for a year that is not over is a plan, or a part.
    this_year = date.today().year
    kept = kept.with_columns(flag=pl.when(pl.col("year") >= this_year).then(pl.lit(PARTIAL)).otherwise("flag"))
    given = kept.drop_nulls("value")
    partial, future = given.filter(flag=PARTIAL), given.filter(pl.col("year") > this_year)
    whole = given.filter(pl.col("flag").ne_missing(PARTIAL))["year"]
    first_year = min(whole if len(whole) else given["year"])
    return Export(
        table=table,
        list_name="table",
        rows=kept.rename({"value": "amount"}) if table == "exposure" else kept,
        rejected=rejected,
        rows_read=rows_read,
        rows_merged=len(merged),
        first_year=first_year,
        last_year=max(whole, default=first_year - 1),
        own_columns=[],
        checks=[
            check_rows("duplicate_keys", merged, msg("check.duplicate_rows", "Repeats of an earlier row count once")),
            *(
                check(name, rows["year"].unique().sort(), finding)._replace(rows=rows["row_number"].n_unique())
                for name, rows, finding in (
                    ("future_dates", future, msg("check.future_years", "Years in the future, which no rate counts")),
                    ("partial_years", partial, PARTIAL_YEARS),
                )
            ),
        ],
    )


def _refuse_conflicts(entries: pl.DataFrame) -> None:
    repeated = entries.filter(pl.struct("series", "year").is_duplicated()).sort("series", "year", "row_number")
    if repeated.height:
        first, second = repeated["row_number"].head(2)
        where = (
            msg("series.row_gives", "row {row} gives", row=first)
            if first == second
            else msg("series.rows_give", "rows {first_row} and {second_row} give", first_row=first, second_row=second)
        )
        raise FileRefusedError(
            msg(
                "series.conflicting_figures",
                '{rows} different figures for "{series}" in {year}. Keep one, or name what tells them apart in the '
                "mapping: under columns.series or header_rows.",
                rows=where,
                series=repeated["series"][0],
                year=repeated["year"][0],
            )
        )
