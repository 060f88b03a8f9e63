"""What lies near the route."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from riskhouse.models.core.arrays import Array
from riskhouse.models.pipeline.route.network import Network

_SAMPLE_M = 25.0
_COARSE_M = 250.0
_SMOOTHING = 0.1  # of the corridor's width


class Vicinity:
    """The route as evenly spaced samples, each standing for the piece of it around."""

    def __init__(self, network: Network) -> None:
        self.surface, self._network = network.surface, network
        start_m, end_m = network.pieces(_SAMPLE_M)
        self.axis_m, self.length_m = (start_m + end_m) / 2, end_m - start_m
        self.places = network.places_at(self.axis_m)
        self.positions = self.surface.positions(self.places)
        self._coarse = KDTree(network.places_at(np.mean(network.pieces(_COARSE_M), axis=0)))

    def least_distance_m(self, places: Array, up_to_m: float = np.inf) -> Array:
        """A lower bound of each place's distance to the route, at most 130 m short. Infinite beyond `up_to_m`."""
        slack_m = _COARSE_M / 2 + 1
        return np.asarray(self._coarse.query(places, distance_upper_bound=up_to_m + slack_m, workers=-1)[0] - slack_m)

    def corridor(self, distance_m: float) -> Array:
        """Areas, one a link, that hold everything within this distance of the route."""
        lines = [shapely.LineString(self.surface.positions(link.places)) for link in self._network.links]
        spans = np.array([self.surface.span(distance_m, line) for line in lines])
        smooth = shapely.simplify(lines, _SMOOTHING * spans)
        return np.asarray(shapely.buffer(smooth, (1 + 2 * _SMOOTHING) * spans, quad_segs=4))
