"""Gas pipelines (Jo, Park and Kim, "Risk analysis of transmission pipeline carrying natural gas")."""

from riskhouse.models.core.curves.assessment import CURVE_TABLES
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.kind import Kind, Result
from riskhouse.models.pipeline import map_tables, tables
from riskhouse.models.pipeline.sampling.appraisal import APPRAISAL
from riskhouse.models.pipeline.study import PipelineStudy
from riskhouse.models.rate.tables import LINKED_RATES

_TABLES = (
    tables.PIPELINE_SEGMENTS,
    tables.FATAL_LENGTHS,
    tables.CAUSE_FREQUENCIES,
    tables.SAFETY_DISTANCES,
    tables.RISK_TRANSECTS,
    tables.FATAL_LENGTH_CURVES,
    tables.SAFETY_DISTANCE_CURVES,
    map_tables.INDIVIDUAL_RISK,
    map_tables.RISK_CONTOURS,
    map_tables.EXPOSED_PEOPLE,
    map_tables.POPULATION_DOTS,
    map_tables.PIPELINE_KILOMETRES,
    map_tables.KILOMETRE_RATIOS,
    tables.WORST_KILOMETRES,
    LINKED_RATES,
    *CURVE_TABLES,
)


def _compute(study: PipelineStudy, inputs: Inputs) -> Result:
    from riskhouse.models.pipeline.compute import compute  # an idle refresh need not load the map libraries
    from riskhouse.models.pipeline.sampling.sampler import with_sampler

    return with_sampler(compute, study, inputs)


PIPELINE = Kind("pipeline", 3, PipelineStudy, _TABLES, _compute, APPRAISAL)
