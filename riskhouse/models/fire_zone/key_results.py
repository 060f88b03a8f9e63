"""The key results of a fire-zone study."""

import polars as pl
from polars import col, lit

from riskhouse.models.core.key_results import NO_UNIT, SQUARE_METRES, Importance, KeyResult, subject_of
from riskhouse.models.fire_zone.tables import DAMAGE_PROBABILITIES, DESIGN_FIRES, POOL_LIMITS

KEY_RESULTS = (
    KeyResult(
        "largest pool",
        POOL_LIMITS,
        subject=col("target"),
        value=col("max_pool_area_m2"),
        unit=SQUARE_METRES,
        word=pl.when(col("max_pool_area_m2").is_null()).then(lit("none is safe")),
        where=col("limit_kind") != "no_pools",
        importance=Importance.DECISION,
        is_conclusion=True,
    ),
    KeyResult(
        "damage probability",
        DAMAGE_PROBABILITIES,
        subject=subject_of("scenario", "target", "quantity"),
        value=col("probability"),
        unit=NO_UNIT,
        word=col("outcome"),
        is_conclusion=True,
    ),
    KeyResult("peak heat release", DESIGN_FIRES, subject=col("scenario"), value=col("peak_kw"), unit=lit("kW")),
)
