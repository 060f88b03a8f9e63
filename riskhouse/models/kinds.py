"""The list of kinds of study, and the two things done with any of them: parse and compute."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.curves.criteria import TeamCriteria
from riskhouse.models.core.inputs import FileContent, Inputs
from riskhouse.models.core.measures.cost_benefit import weigh_measures
from riskhouse.models.core.measures.tables import MEASURE_TABLES
from riskhouse.models.core.parsing import parsed
from riskhouse.models.core.study.risk_study import RiskStudy
from riskhouse.models.core.study.schema import FileUse, Study
from riskhouse.models.core.tables import STUDY_PARAMETERS, STUDY_WARNINGS
from riskhouse.models.core.uncertainty.sampling import sample_study
from riskhouse.models.core.uncertainty.tables import UNCERTAINTY_TABLES
from riskhouse.models.event_tree import EVENT_TREE
from riskhouse.models.fire_zone import FIRE_ZONE
from riskhouse.models.pipeline import PIPELINE
from riskhouse.models.rate import RATE
from riskhouse.models.sil import SIL
from riskhouse.models.tunnel import TUNNEL
from riskhouse.text import quoted, suggestion

KINDS = {kind.name: kind for kind in (RATE, PIPELINE, EVENT_TREE, TUNNEL, FIRE_ZONE, SIL)}

RESULT_TABLES = tuple(
    dict.fromkeys(
        [
            STUDY_PARAMETERS,
            STUDY_WARNINGS,
            *(table for kind in KINDS.values() for table in kind.tables),
            *UNCERTAINTY_TABLES,
            *MEASURE_TABLES,
        ]
    )
)

_MADE_UP = "Its figures are synthetic: made up, and true of no real asset."


def parse_study(keys: Mapping[str, Any], team: TeamCriteria | None = None, *, point_only: bool = False) -> Study:
    """With `point_only`, the study is computed without sampling and measures."""
    if "kind" not in keys:
        raise StudyRefusedError(f"kind is missing. Start the file with kind = {' or '.join(map(quoted, KINDS))}.")
    if str(keys["kind"]) not in KINDS:
        raise StudyRefusedError(f"kind {quoted(keys['kind'])} is not known. {suggestion(str(keys['kind']), KINDS)}")
    return parsed(KINDS[keys["kind"]], keys, team, point_only=point_only)


def compute_study(study: Study, inputs: Inputs) -> dict[str, pl.DataFrame]:
    """All result tables of a study, by name."""
    kind, inputs = KINDS[study.kind], _reading_once(inputs)
    point = kind.compute(study, inputs)
    frames, results = point.frames(), [point]
    if isinstance(study, RiskStudy) and not study.variations.point_only:
        # Measures come first, so that a slip in one is found before a long sampling.
        for step in (weigh_measures, sample_study):
            results.append(step(kind, study, inputs, point, frames))
            frames |= results[-1].frames()
    inherited = [
        f"From {name}: {warning}"
        for name, tables in inputs.linked.items()
        for warning in tables[STUDY_WARNINGS.name]["warning"]
    ]
    parameters = [*study.parameters(), *(assumption for result in results for assumption in result.assumptions)]
    own = (warning for result in results for warning in result.warnings)
    warnings = dict.fromkeys([*([_MADE_UP] if study.synthetic else []), *own, *inherited])
    return frames | {
        STUDY_PARAMETERS.name: STUDY_PARAMETERS.frame([parameter._asdict() for parameter in parameters]),
        STUDY_WARNINGS.name: STUDY_WARNINGS.frame([{"warning": warning} for warning in warnings]),
    }


def _reading_once(inputs: Inputs) -> Inputs:
    """Measures and samples ask for the same files again. Of each key's file, the last reading is kept."""
    last: dict[str, tuple[FileUse, FileContent]] = {}

    def read_file(use: FileUse) -> FileContent:
        if use.key not in last or last[use.key][0] != use:
            last[use.key] = use, inputs.read_file(use)
        return last[use.key][1]

    return replace(inputs, read_file=read_file)
