"""The key results: the figures that are followed from run to run.

A kind of study needs no entry. Its verdicts, bands, measures and links are in shared tables, and where no figure moved,
`diff` names the tables that were written anew. They are not declared by the kinds, so that a diff loads no model.
"""

from dataclasses import dataclass, field

import polars as pl
from polars import col, lit

from riskhouse.text import number


def _nothing() -> pl.Expr:
    return lit(None)


@dataclass(frozen=True)
class Figure:
    """One quantity, as expressions over a result table."""

    quantity: str
    table: str
    subject: pl.Expr
    """What tells a study's rows apart, and finds each again in another run."""
    value: pl.Expr
    unit: pl.Expr
    word: pl.Expr = field(default_factory=_nothing)
    """What the value amounts to, such as a verdict."""
    note: pl.Expr = field(default_factory=_nothing)
    where: pl.Expr = field(default_factory=lambda: lit(True))
    adds_up: bool = False
    """Whether rows of one subject are parts of it."""
    judged: bool = False
    """Whether a criterion can move it."""


def _joined(*parts: pl.Expr | str) -> pl.Expr:
    return pl.concat_str(parts, separator=", ", ignore_nulls=True)


def _unless(column: str, *plain: str) -> pl.Expr:
    return pl.when(~col(column).is_in(plain)).then(col(column))


def _level(column: str = "risk_per_year") -> pl.Expr:
    """1e-6, or 3e-7."""
    exponent = (col(column).log10() + 1e-9).floor()
    mantissa = (col(column) / 10**exponent).round(6).cast(pl.String).str.strip_suffix(".0")
    return pl.format("{}e{}", mantissa, exponent.cast(pl.Int32))


_GROUP = pl.when(col("dimension") == "all").then(lit("all")).otherwise(pl.format("{} = {}", "dimension", "label"))
_PER_EXPOSURE = "per " + col("exposure_unit")
_EVENTS = pl.format("{} in {} {}", "events", col("exposure").map_elements(number, pl.String), "exposure_unit")
# A tunnel's verdict is on a cross-section, at whichever spacing governs in that run.
_JUDGED = col("subject").str.replace(r" @ [^@]+ m$", "")
_AT_SPACING = col("subject").str.extract(r" @ ([^@]+ m)$")
_SAMPLED = _joined("quantity", _JUDGED, _unless("detail", ""))
_SIL = pl.when("beyond_sil4").then(lit("beyond SIL 4")).otherwise(pl.format("SIL {}", "sil"))
_PER_YEAR, _PER_HOUR, _METRES, _AREA = lit("per year"), lit("per hour"), lit("m"), lit("m²")

FIGURES = (
    Figure(
        "verdict",
        "verdicts",
        _joined(_JUDGED, "criterion"),
        col("ratio"),
        lit("of the limit"),
        word=col("verdict"),
        note=_AT_SPACING,
        where=col("governing"),
        judged=True,
    ),
    Figure(
        "tolerable hazard rate",
        "sil_allocations",
        col("safety_function"),
        col("thr_per_hour"),
        _PER_HOUR,
        word=_SIL,
        where=col("governing"),
    ),
    Figure(
        "subsystem hazard rate",
        "sil_subsystems",
        _joined("safety_function", "subsystem"),
        col("thr_per_hour"),
        _PER_HOUR,
        word=_SIL,
        where=col("governing"),
    ),
    Figure(
        "field record",
        "sil_field_records",
        col("safety_function"),
        col("observed_rate_per_hour"),
        _PER_HOUR,
        word=col("finding"),
        where=col("governing"),
    ),
    Figure(
        "passage spacing",
        "tunnel_spacings",
        _joined("cross_section", "criterion"),
        col("spacing_m"),
        _METRES,
        word=pl.when(col("spacing_m").is_null()).then(lit("none passes")),
        judged=True,
    ),
    Figure(
        "largest pool",
        "pool_limits",
        col("target"),
        col("max_pool_area_m2"),
        _AREA,
        word=pl.when(col("max_pool_area_m2").is_null()).then(lit("none is safe")),
        where=col("limit_kind") != "no_pools",
    ),
    Figure(
        "chance of intolerable",
        "result_probabilities",
        _joined(_JUDGED, "detail"),
        col("probability"),
        lit(""),
        note=pl.when(probability=0).then(lit("in no sample")),
        where=col("governing") & (col("finding") == "intolerable"),
        judged=True,
    ),
    Figure(
        "cost per life",
        "measures",
        _joined("measure", _unless("applied_to", "route", "all")),
        col("cost_per_life"),
        col("currency").fill_null(""),
        word=col("conclusion").str.replace_all("_", " "),
        judged=True,
    ),
    Figure("rate", "accident_rates", _GROUP, col("rate"), _PER_EXPOSURE, note=_EVENTS),
    Figure("posterior mean", "accident_rates", _GROUP, col("posterior_mean"), _PER_EXPOSURE, note=_EVENTS),
    Figure(
        "expected deaths",
        "pipeline_segments",
        lit("route"),
        col("expected_fatalities_per_year"),
        _PER_YEAR,
        adds_up=True,
    ),
    Figure(
        "expected deaths",
        "event_tree_outcomes",
        lit("all"),
        col("frequency_per_year") * col("fatalities"),
        _PER_YEAR,
        where=col("fatalities").is_not_null().all().over("study", "since"),
        adds_up=True,
    ),
    Figure("expected deaths", "tunnel_results", col("subject"), col("expected_fatalities_per_year"), _PER_YEAR),
    Figure("individual risk", "individual_risk", col("receptor"), col("risk_per_year"), _PER_YEAR),
    Figure(
        "safety distance",
        "safety_distances",
        _joined(_unless("segment", "route"), _level()),
        col("distance_m"),
        _METRES,
    ),
    Figure("contour area", "risk_contours", _level(), col("area_m2"), _AREA, adds_up=True),
    Figure("people exposed", "exposed_people", _level(), col("people"), lit("people")),
    Figure(
        "damage probability",
        "damage_probabilities",
        _joined("scenario", "target", "quantity"),
        col("probability"),
        lit(""),
        word=col("outcome"),
    ),
    Figure("peak heat release", "design_fires", col("scenario"), col("peak_kw"), lit("kW")),
    Figure(
        "outcome probability",
        "event_tree_outcomes",
        col("outcome"),
        col("probability"),
        lit(""),
        where=col("outcome").is_not_null(),
        adds_up=True,
    ),
    Figure("initiating events", "event_trees", lit("all"), col("frequency_per_year"), _PER_YEAR),
    Figure(
        "linked rate",
        "linked_rates",
        pl.coalesce("used_for", "key"),
        col("posterior_mean"),
        _PER_EXPOSURE,
        note=pl.format("{}: {}", "rate_study", "labels"),
    ),
    *(
        Figure(words, "result_bands", _SAMPLED, col(column), lit(""), where=col("governing"), judged=True)
        for words, column in (("5th percentile", "p05"), ("95th percentile", "p95"))
    ),
)
"""The weightiest first."""

QUANTITIES = tuple(dict.fromkeys(figure.quantity for figure in FIGURES))
