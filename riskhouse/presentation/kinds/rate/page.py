"""A rate study: its rates with their intervals."""

from typing import Any, NamedTuple

import polars as pl

from riskhouse.presentation.kind import KindPage
from riskhouse.presentation.kinds.rate.charts import group_chart, year_chart
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import caption, chart, heading, notice, table, tile, tiles
from riskhouse.presentation.wording.numbers import range_text, rate_scale, unit_name
from riskhouse.text import figure
from riskhouse.warehouse.reading import Reader

_MAX_DRAWN = 30
_SIGNIFICANT = 0.05


class _Total(NamedTuple):
    row: dict[str, Any]
    factor: int
    per_unit: str

    def scaled(self, rate: float) -> str:
        return figure(rate * self.factor)

    @property
    def title(self) -> str:
        return tr("{counted} {per_unit}", counted=tr(self.row["counted"]).capitalize(), per_unit=self.per_unit)

    def interval(self, row: dict[str, Any]) -> str:
        return range_text(self.scaled(row["rate_low"]), self.scaled(row["rate_high"]))


def _verdict(reader: Reader, study: str) -> None:
    total = _total(reader, study)
    row = total.row
    lead = tr(
        "{rate} {counted} {per_unit}.",
        rate=total.scaled(row["rate"]),
        counted=tr(row["counted"]),
        per_unit=total.per_unit,
    )
    notice("info", tr("With 95% confidence, the true rate is {interval}.", interval=total.interval(row)), lead)


def _key_figures(reader: Reader, study: str) -> None:
    total = _total(reader, study)
    row, trend = total.row, None
    if row["trend_per_year"] is not None:
        p = row["trend_p_value"]
        significance = (
            tr("unlikely to be chance (p = {p:.2g})", p=p)
            if p < _SIGNIFICANT
            else tr("may be chance (p = {p:.2g})", p=p)
        )
        trend = tile(tr("Trend a year"), f"{row['trend_per_year']:+.1%}", significance)
    tiles(
        tile(tr(row["counted"]).capitalize(), f"{row['events']:,}", row["years"] or ""),
        tile(tr("Exposure"), figure(row["exposure"], 4), unit_name(row["exposure_unit"])),
        tile(tr("Rate that other studies use"), total.scaled(row["posterior_mean"]), total.per_unit),
        trend,
    )


def _results(reader: Reader, study: str) -> None:
    total, rates = _total(reader, study), reader.frame("SELECT * FROM accident_rates WHERE study = ?", study)
    intervals = tr("Bars are exact 95% intervals.")
    for (dimension,), group in rates.group_by("dimension", maintain_order=True):
        if dimension == "year":
            heading(tr("By year"))
            chart(year_chart, group, total.row["rate"], total.factor, total.title)
            caption(intervals, tr("The dashed line is the rate of all years."))
        elif dimension != "all" or rates.height == 1:
            heading(tr("In all") if dimension == "all" else tr("By {dimension}", dimension=dimension))
            group = group.sort("events", "label", descending=[True, False])
            chart(group_chart, group.head(_MAX_DRAWN), total.factor, total.title)
            cut = tr("The {count} largest groups are drawn.", count=_MAX_DRAWN)
            caption(intervals, cut if group.height > _MAX_DRAWN else "")
        else:
            continue
        _rate_table(group, total)
    caption(tr("Other studies use the posterior mean, which stays above 0 where nothing has happened yet."))


def _total(reader: Reader, study: str) -> _Total:
    row = reader.rows(
        "SELECT * FROM accident_rates JOIN rate_summaries USING (study) WHERE study = ? AND dimension = 'all'", study
    )[0]
    return _Total(row, *rate_scale(row["posterior_mean"], row["exposure_unit"]))


def _rate_table(rates: pl.DataFrame, total: _Total) -> None:
    table(
        (
            {
                tr("Group"): row["label"],
                tr(total.row["counted"]).capitalize(): f"{row['events']:,}",
                tr("Exposure ({units})", units=unit_name(row["exposure_unit"])): figure(row["exposure"], 4),
                tr("Rate ({unit})", unit=total.per_unit): total.scaled(row["rate"]),
                tr("95% interval"): total.interval(row),
                tr("Posterior mean"): total.scaled(row["posterior_mean"]),
            }
            for row in rates.iter_rows(named=True)
        ),
        data=rates,
    )


PAGE = KindPage(
    title="Rates",
    noun="accident rate",
    method="Choi et al. 2008, Review on the detailed standards for Quantitative Risk Analysis in High Speed "
    "Railway Tunnels, section 4.1; NUREG/CR-6823.",
    main_limit="Events are taken to be independent, and to come at a constant rate.",
    verdict=_verdict,
    key_figures=_key_figures,
    results=_results,
)
