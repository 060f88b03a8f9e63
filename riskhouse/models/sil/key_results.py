"""The key results of a SIL study."""

import polars as pl
from polars import col, lit

from riskhouse.models.core.key_results import PER_HOUR, Importance, KeyResult, subject_of
from riskhouse.models.rate.key_results import LINKED_RATE
from riskhouse.models.sil.tables import SIL_ALLOCATIONS, SIL_FIELD_RECORDS, SIL_SUBSYSTEMS

_SIL = pl.when("beyond_sil4").then(lit("beyond SIL 4")).otherwise(pl.format("SIL {}", "sil"))

KEY_RESULTS = (
    KeyResult(
        "tolerable hazard rate",
        SIL_ALLOCATIONS,
        subject=col("safety_function"),
        value=col("thr_per_hour"),
        unit=PER_HOUR,
        word=_SIL,
        where=col("governing"),
        importance=Importance.DECISION,
        is_conclusion=True,
        webhook_name="sil",
        limits="powers of ten",
    ),
    KeyResult(
        "subsystem hazard rate",
        SIL_SUBSYSTEMS,
        subject=subject_of("safety_function", "subsystem"),
        value=col("thr_per_hour"),
        unit=PER_HOUR,
        word=_SIL,
        where=col("governing"),
        importance=Importance.DECISION,
        limits="powers of ten",
    ),
    KeyResult(
        "field record",
        SIL_FIELD_RECORDS,
        subject=col("safety_function"),
        value=col("observed_rate_per_hour"),
        unit=PER_HOUR,
        word=col("finding"),
        where=col("governing"),
        importance=Importance.DECISION,
        is_conclusion=True,
        word_labels={"too_short": "too short to tell", "meets": "meets its target", "contradicts": "misses its target"},
    ),
    LINKED_RATE,
)
