"""The list of kinds of study, and the two things done with any of them: parse and compute."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from riskhouse.models import StudyRefusedError
from riskhouse.models.curves.criteria import TeamCriteria
from riskhouse.models.event_tree import EVENT_TREE
from riskhouse.models.fire_zone import FIRE_ZONE
from riskhouse.models.inputs import Inputs
from riskhouse.models.kind import STUDY_PARAMETERS, STUDY_WARNINGS
from riskhouse.models.pipeline import PIPELINE
from riskhouse.models.rates import RATE
from riskhouse.models.schema import Study
from riskhouse.models.sil import SIL
from riskhouse.models.tunnel import TUNNEL
from riskhouse.models.validation import validated
from riskhouse.models.wording import quoted, suggestion

KINDS = {kind.name: kind for kind in (RATE, PIPELINE, EVENT_TREE, TUNNEL, FIRE_ZONE, SIL)}

RESULT_TABLES = tuple(
    dict.fromkeys([STUDY_PARAMETERS, STUDY_WARNINGS, *(table for kind in KINDS.values() for table in kind.tables)])
)


def parse_study(keys: Mapping[str, Any], team: TeamCriteria | None = None) -> Study:
    if "kind" not in keys:
        raise StudyRefusedError(f"kind is missing. Start the file with kind = {' or '.join(map(quoted, KINDS))}.")
    if str(keys["kind"]) not in KINDS:
        raise StudyRefusedError(f"kind {quoted(keys['kind'])} is not known. {suggestion(str(keys['kind']), KINDS)}")
    return validated(KINDS[keys["kind"]].schema, keys, team)


def compute_study(study: Study, inputs: Inputs) -> dict[str, pl.DataFrame]:
    """All result tables of a study, by name."""
    result = KINDS[study.kind].compute(study, inputs)
    inherited = [
        f"From {name}: {warning}"
        for name, tables in inputs.linked.items()
        for warning in tables[STUDY_WARNINGS.name]["warning"]
    ]
    tables = {
        **result.tables,
        STUDY_PARAMETERS: [parameter._asdict() for parameter in (*study.parameters(), *result.assumptions)],
        STUDY_WARNINGS: [{"warning": warning} for warning in dict.fromkeys([*result.warnings, *inherited])],
    }
    return {table.name: table.frame(rows) for table, rows in tables.items()}
