"""A made-up kind of study: a bridge's load against its capacity."""

import polars as pl

from riskhouse import Finding
from riskhouse.messages import msg
from riskhouse.models.core.key_results import NO_UNIT, Importance, KeyResult
from riskhouse.models.core.kind import Kind
from riskhouse.models.core.tables import ResultTable

BRIDGE_LOADS = ResultTable(
    "bridge_loads",
    "One row per bridge.",
    {"utilisation": (float, "Load over capacity."), "overloaded": (bool, "Whether that is above 1.")},
    primary_key=(),
)
UTILISATION = KeyResult(
    "utilisation",
    BRIDGE_LOADS,
    subject=pl.lit("deck"),
    value=pl.col("utilisation"),
    unit=NO_UNIT,
    word=pl.when("overloaded").then(pl.lit("overloaded")).otherwise(pl.lit("sound")),
    importance=Importance.DECISION,
    is_conclusion=True,
    webhook_name="bridge",
)


def findings(rows):
    for row in rows(BRIDGE_LOADS).iter_rows(named=True):
        text = msg("bridge.utilisation", "It carries {share:.0%} of its capacity.", share=row["utilisation"])
        yield Finding(row["study"], "intolerable" if row["overloaded"] else "acceptable", text, row["utilisation"])


KIND = Kind(
    name="bridge",
    version=1,
    tables=(BRIDGE_LOADS,),
    key_results=(UTILISATION,),
    findings=findings,
    what_if_keys={"load_kn": "Load (kN)"},
)
