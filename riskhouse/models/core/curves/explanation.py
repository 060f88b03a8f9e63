"""The working from an F/N curve to its verdicts."""

from collections.abc import Iterator

import polars as pl

from riskhouse.models.core.curves.tables import STUDY_CRITERIA, VERDICTS
from riskhouse.models.core.explanation import Step, Stored
from riskhouse.models.core.frames import highest_first


def verdict_steps(stored: Stored) -> Iterator[Step]:
    governing = stored.rows(VERDICTS).filter("governing")
    judged = governing.join(stored.rows(STUDY_CRITERIA), on="criterion", maintain_order="left")
    judged = highest_first(judged, "ratio").with_columns(
        line=pl.col("frequency_at_one_per_year") * pl.col("length_km").fill_null(1),
        remark=("; " + pl.col("note")).fill_null(""),
    )
    for (criterion, source), rows in judged.group_by("criterion", "source", maintain_order=True):
        cited = str(source or "The study's own line")
        title = f"Verdict by {criterion}"
        equation = "ratio = the highest F(n) / (C n^slope), where F(n) is the frequency of n or more deaths"
        working = "{subject}: {worst_frequency_per_year} / ({line} × {worst_n}^{slope}) = {ratio}, {verdict}{remark}"
        yield Step(title, equation, cited, rows.drop_nulls("worst_n"), working)
        unseen = rows.filter(pl.col("worst_n").is_null())
        yield Step(title, equation, cited, unseen, "{subject}: ratio {ratio}, {verdict}{remark}")
