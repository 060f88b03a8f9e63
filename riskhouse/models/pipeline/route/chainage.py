"""Places on the network's axis, as tables give them: line, chainage, position and shape."""

from collections import Counter
from typing import Any

import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from riskhouse.models.core.arrays import Array
from riskhouse.models.pipeline.route.coordinates import Ground
from riskhouse.models.pipeline.route.network import KILOMETRE_M, Network


class Chainage:
    def __init__(self, network: Network, segment_names: pl.Series) -> None:
        self.network, self._segments = network, segment_names
        names, turns = [], Counter[str]()
        for run in network.runs:
            ends = segment_names[run.first_segment], segment_names[run.last_segment]
            name = first = " to ".join(dict.fromkeys(ends))
            while turns[name]:
                turns[first] += 1
                name = f"{first}, part {turns[first]}"
            turns[name] += 1
            names.append(name)
        self._lines = pl.Series(names)

    def spans(self, start_m: Array, end_m: Array) -> pl.DataFrame:
        """line, start_km and end_km; and the segment and position in the middle."""
        middle_m = (start_m + end_m) / 2
        run = self.network.run_at(middle_m)
        origin_m = np.array([one.start_m for one in self.network.runs])[run]
        return self.positions(middle_m).with_columns(
            line=self._lines[run],
            start_km=(start_m - origin_m) / KILOMETRE_M,
            end_km=((end_m - origin_m) / KILOMETRE_M).round(6),
            segment=self._segments[self.network.segment_at(middle_m)],
        )

    def positions(self, axis_m: Array) -> pl.DataFrame:
        return position_columns(self.network.ground, self.network.places_at(axis_m))

    def lines(self, start_m: Array, end_m: Array) -> NDArray[Any]:
        vertices_m, ground = self.network.axis_m, self.network.ground
        first, last = np.searchsorted(vertices_m, start_m, side="right"), np.searchsorted(vertices_m, end_m)
        axis_m = [
            np.concatenate([[start], np.unique(vertices_m[since:until]), [end]])
            for start, since, until, end in zip(start_m, first, last, end_m, strict=True)
        ]
        positions = ground.positions(self.network.places_at(np.concatenate(axis_m))).round(ground.decimals)
        line = np.repeat(np.arange(len(axis_m)), list(map(len, axis_m)))
        return np.asarray(shapely.linestrings(positions, indices=line))


def position_columns(ground: Ground, places: Array) -> pl.DataFrame:
    """x_m, y_m, longitude and latitude; NULL in the pair that does not apply."""
    known = pl.DataFrame(ground.positions(places).round(ground.decimals), list(ground.axes), orient="row")
    others = (name for name in ("x_m", "y_m", "longitude", "latitude") if name not in ground.axes)
    return known.with_columns(pl.lit(None, pl.Float64).alias(name) for name in others)
