"""Individual risk (Jo et al., eq. 5): beside any route, and beside an endless straight pipe."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from riskhouse.models.core.arrays import Array, Floats, Index
from riskhouse.models.core.parallel import in_parallel
from riskhouse.models.pipeline.consequence.fires import Fires
from riskhouse.models.pipeline.consequence.line_integral import along_endless_pipe, along_piece
from riskhouse.models.pipeline.route.network import Edges

LEVELS_PER_YEAR = (1e-4, 5e-5, 1e-5, 5e-6, 1e-6, 1e-7, 1e-8)

_HALVINGS = 36
_EDGES_AT_ONCE = 64
_PAIRS_AT_ONCE = 32_768


def individual_risk(edges: Edges, fires: Fires, places: Array) -> Array:
    """Yearly chance of dying at each place."""
    return np.asarray(risk_by_fire(edges, fires, places).sum(axis=0))


def risk_by_fire(
    edges: Edges,
    fires: Fires,
    places: Array,
    *,
    far_tail: bool = True,
    progress: Callable[[str], None] = lambda _step: None,
) -> Array:
    """The individual risk by column of `fires` and place. Without the `far_tail`, a fire ends at its reach."""
    around = KDTree(places, leafsize=64, balanced_tree=False, compact_nodes=False)
    chord_m = np.linalg.norm(edges.end - edges.start, axis=1)
    direction = (edges.end - edges.start) / chord_m[:, None]
    reach_m = (fires.footprints.furthest_reach_m if far_tail else fires.footprints.reach_m).max(axis=1)[edges.segment]
    waviness = edges.length_m / chord_m

    def from_pairs(edge: Index, place: Index) -> Array:
        offset = places.take(place, axis=0) - edges.start.take(edge, axis=0)
        along_m = np.einsum("ij,ij->i", offset, direction.take(edge, axis=0))
        aside_m = np.sqrt(np.maximum(np.einsum("ij,ij->i", offset, offset) - along_m**2, 0))
        own = fires.of(edges.segment.take(edge))
        risk = risk_from_edges(along_m[:, None], aside_m[:, None], chord_m.take(edge), own, far_tail=far_tail)
        return np.asarray(risk[..., 0] * waviness[edge])

    def from_edges(first: int) -> tuple[Index, Array]:
        some = slice(first, first + _EDGES_AT_ONCE)
        middles = KDTree((edges.start[some] + edges.end[some]) / 2, leafsize=1)
        radius_m = chord_m[some] / 2 + reach_m[some]
        pairs = middles.sparse_distance_matrix(around, radius_m.max(), output_type="ndarray")
        near = pairs["v"] < radius_m[pairs["i"]]
        edge, place = pairs["i"][near] + first, pairs["j"][near]
        blocks = np.array_split(np.arange(len(edge)), len(edge) // _PAIRS_AT_ONCE + 1)
        reached, turn = np.unique(place, return_inverse=True)
        added = np.hstack([from_pairs(edge[block], place[block]) for block in blocks])
        return reached, np.array([np.bincount(turn, from_fire) for from_fire in added], np.float64)

    risk = np.zeros((fires.frequency_per_m_year.shape[1], len(places)))
    firsts = range(0, len(chord_m) if len(places) else 0, _EDGES_AT_ONCE)
    for reached, added in in_parallel(from_edges, firsts, "individual risk", progress):
        risk[:, reached] += added
    return risk


def risk_from_edges(along_m: Floats, aside_m: Floats, chord_m: Floats, fires: Fires, *, far_tail: bool) -> Floats:
    """The risk by fire, edge and place. Each edge has its own row of `fires`, and places measured from its start."""
    past_an_end_m = np.maximum(np.maximum(-along_m, along_m - chord_m[:, None]), 0)
    distance_m2 = past_an_end_m**2 + aside_m**2
    distinct, which = fires.footprints.distinct, fires.footprints.which.T
    scales_m = fires.footprints.scale_m.T.astype(along_m.dtype)
    frequencies = fires.frequency_per_m_year.T.astype(along_m.dtype)

    def integrals(fire: int) -> Iterator[tuple[Index, Index, Floats]]:
        """For each footprint: the pairs of edge and place within its reach, their edges, and their integrals."""
        for at in np.flatnonzero(np.bincount(which[fire])) if len(distinct) > 1 else [0]:
            footprint = distinct[at]
            reach_m = (footprint.furthest_reach if far_tail else footprint.reach) * scales_m[fire] * (which[fire] == at)
            near = np.flatnonzero(distance_m2 < reach_m[:, None] ** 2)
            edge = near // along_m.shape[1]
            per_m = (1 / scales_m[fire]).take(edge)
            aside, start = np.abs(aside_m.take(near)) * per_m, -along_m.take(near) * per_m
            yield near, edge, along_piece(footprint, aside, start, start + chord_m.take(edge) * per_m)

    risk = np.zeros((len(scales_m), along_m.size), along_m.dtype)
    for fire, scale_m in enumerate(scales_m):
        # The risk components of one hole have the same footprints.
        if not (fire and np.array_equal(scale_m, scales_m[fire - 1]) and np.array_equal(which[fire], which[fire - 1])):
            found = list(integrals(fire))
        for near, edge, integral in found:
            risk[fire][near] = (frequencies[fire] * scale_m).take(edge) * integral
    return risk.reshape(len(risk), *along_m.shape)


def transects(fires: Fires, distance_m: Array) -> Array:
    """Risk at right angles to an endless pipe, by segment, distance and hole. `distance_m` has a row a segment."""
    scale_m, frequency = fires.footprints.scale_m[:, None, :], fires.frequency_per_m_year[:, None, :]
    aside = distance_m[..., None] / scale_m
    integral = np.empty_like(aside)
    for footprint, own in fires.footprints.groups():
        integral.swapaxes(1, 2)[own] = along_endless_pipe(footprint, aside.swapaxes(1, 2)[own])
    return np.asarray(frequency * scale_m * integral)


def safety_distances_m(fires: Fires, levels_per_year: Array) -> Array:
    """How far from an endless pipe the risk falls to each level, by segment; 0 where it is never that high."""
    inside = np.zeros((len(fires.frequency_per_m_year), len(levels_per_year)))
    outside = inside + fires.footprints.furthest_reach_m.max(axis=1, keepdims=True)
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        above = transects(fires, middle).sum(axis=2) >= levels_per_year
        inside, outside = np.where(above, middle, inside), np.where(above, outside, middle)
    return inside
