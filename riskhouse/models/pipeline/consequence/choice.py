"""The one place that chooses a study's consequence model."""

from riskhouse.models.pipeline.consequence.footprint import ConsequenceModel
from riskhouse.models.pipeline.consequence.jo.model import JoModel
from riskhouse.models.pipeline.study.schema import PipelineStudy


def consequence_model(study: PipelineStudy) -> ConsequenceModel:
    return JoModel(study.supply_distance_km * 1000)
