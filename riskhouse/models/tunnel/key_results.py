"""The key results of a tunnel study."""

import polars as pl
from polars import col, lit

from riskhouse.models.core.key_results import METRES, PER_YEAR, Importance, KeyResult, subject_of
from riskhouse.models.event_tree.key_results import KEY_RESULTS as OF_THE_TREE
from riskhouse.models.tunnel.tables import TUNNEL_RESULTS, TUNNEL_SPACINGS

KEY_RESULTS = (
    KeyResult(
        "passage spacing",
        TUNNEL_SPACINGS,
        subject=subject_of("cross_section", "criterion"),
        value=col("spacing_m"),
        unit=METRES,
        word=pl.when(col("spacing_m").is_null()).then(lit("none passes")),
        importance=Importance.DECISION,
        is_conclusion=True,
        judged=True,
    ),
    KeyResult(
        "expected deaths",
        TUNNEL_RESULTS,
        subject=col("subject"),
        value=col("expected_fatalities_per_year"),
        unit=PER_YEAR,
    ),
    *OF_THE_TREE,
)
