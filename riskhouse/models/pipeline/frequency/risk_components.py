"""Every risk is a weighted sum of a few parts, and only the weights depend on the failure frequencies.

A part is one hole, with those of its causes whose frequencies the route's file varies alike: mostly all of them.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from riskhouse.models.core.arrays import Array, Index
from riskhouse.models.pipeline.study.route import cause_column
from riskhouse.models.pipeline.study.schema import PipelineStudy


@dataclass(frozen=True)
class Parts:
    holes: int
    """How many each segment has."""
    hole: Index
    """Of each part."""
    factors: Array
    """By segment and part: those of the route's file."""
    of_causes: Index
    """The part of each hole and cause, in the order of `base_frequencies`."""

    def weights(self, ignited_per_km_year: Array) -> Array:
        """From a last axis by hole and cause to one by part, per metre."""
        return ignited_per_km_year / 1000 @ np.eye(len(self.hole))[self.of_causes]

    def by_fire(self, fire: Index) -> Array:
        """By part and fire, which is segment × holes + hole: its frequency for a weight of 1."""
        segment, hole = np.divmod(fire, self.holes)
        return np.asarray(self.factors.T.take(segment, axis=1) * (hole == self.hole[:, None]))


def parts_of(study: PipelineStudy, segments: pl.DataFrame) -> Parts:
    """`segments` have the factors of the route's file alone."""
    columns = study.route.cause_factor_columns
    causes = [
        (index, cause if cause in columns else None)
        for index, hole in enumerate(study.hole)
        for cause in hole.causes or [None]
    ]
    parts = list(dict.fromkeys(causes))
    factors = [segments["frequency_factor"] * (segments[cause_column(cause)] if cause else 1) for _, cause in parts]
    return Parts(
        len(study.hole),
        np.array([hole for hole, _ in parts]),
        np.column_stack([factor.to_numpy() for factor in factors]),
        np.array([parts.index(cause) for cause in causes]),
    )
