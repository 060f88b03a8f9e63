"""Individual risk (Jo et al., eq. 5): beside any route, and beside an endless straight pipe."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from riskhouse.models.core.arrays import Array, Floats, Index
from riskhouse.models.core.parallel import in_parallel
from riskhouse.models.pipeline.consequence.jet_fire import FURTHEST_REACH, Fires
from riskhouse.models.pipeline.consequence.line_integral import along_endless_pipe, along_piece

LEVELS_PER_YEAR = (1e-4, 5e-5, 1e-5, 5e-6, 1e-6, 1e-7, 1e-8)

_HALVINGS = 36
_EDGES_AT_ONCE = 64
_PAIRS_AT_ONCE = 32_768


class Edges(NamedTuple):
    """Straight pieces of route."""

    start: Array
    end: Array
    length_m: Array
    """Of the pipe, which is more than from start to end where an edge stands for a wavy one."""
    segment: Index


def individual_risk(edges: Edges, fires: Fires, places: Array) -> Array:
    """Yearly chance of dying at each place."""
    return np.asarray(risk_by_fire(edges, fires, places).sum(axis=0))


def risk_by_fire(
    edges: Edges,
    fires: Fires,
    places: Array,
    reach: float = FURTHEST_REACH,
    progress: Callable[[str], None] = lambda _step: None,
) -> Array:
    """By column of `fires` and place, from all edges within `reach` half-lethal distances."""
    around = KDTree(places, leafsize=64, balanced_tree=False, compact_nodes=False)
    chord_m = np.linalg.norm(edges.end - edges.start, axis=1)
    direction = (edges.end - edges.start) / chord_m[:, None]
    reach_m, waviness = reach * fires.half_lethal_m.max(axis=1)[edges.segment], edges.length_m / chord_m

    def from_pairs(edge: Index, place: Index) -> Array:
        offset = places.take(place, axis=0) - edges.start.take(edge, axis=0)
        along_m = np.einsum("ij,ij->i", offset, direction.take(edge, axis=0))
        aside_m = np.sqrt(np.maximum(np.einsum("ij,ij->i", offset, offset) - along_m**2, 0))
        own = fires.of(edges.segment.take(edge))
        risk = risk_from_edges(along_m[:, None], aside_m[:, None], chord_m.take(edge), own, reach)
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

    risk = np.zeros((fires.half_lethal_m.shape[1], len(places)))
    firsts = range(0, len(chord_m) if len(places) else 0, _EDGES_AT_ONCE)
    for reached, added in in_parallel(from_edges, firsts, "individual risk", progress):
        risk[:, reached] += added
    return risk


def risk_from_edges(along_m: Floats, aside_m: Floats, chord_m: Floats, fires: Fires, reach: float) -> Floats:
    """By fire, edge and place. Each edge has its own row of `fires`, and its places are measured from its start."""
    past_an_end_m = np.maximum(np.maximum(-along_m, along_m - chord_m[:, None]), 0)
    distance_m2 = past_an_end_m**2 + aside_m**2
    sizes_m, frequencies = (column.T.astype(along_m.dtype) for column in fires)
    risk = np.zeros((len(sizes_m), along_m.size), along_m.dtype)
    for fire, half_lethal_m in enumerate(sizes_m):
        if not (fire and np.array_equal(half_lethal_m, sizes_m[fire - 1])):
            near = np.flatnonzero(distance_m2 < (reach * half_lethal_m[:, None]) ** 2)
            edge = near // along_m.shape[1]
            scale = (1 / half_lethal_m).take(edge)
            start = -along_m.take(near) * scale
            integral = along_piece(np.abs(aside_m.take(near)) * scale, start, start + chord_m.take(edge) * scale)
        risk[fire][near] = (frequencies[fire] * half_lethal_m).take(edge) * integral
    return risk.reshape(len(risk), *along_m.shape)


def transects(fires: Fires, distance_m: Array) -> Array:
    """Risk at right angles to an endless pipe, by segment, distance and hole. `distance_m` has a row a segment."""
    half_lethal_m, frequency = (column[:, None, :] for column in fires)
    return np.asarray(frequency * half_lethal_m * along_endless_pipe(distance_m[..., None] / half_lethal_m))


def safety_distances_m(fires: Fires, levels_per_year: Array) -> Array:
    """By segment and level: how far from an endless pipe the risk falls to it; 0 where it is never that high."""
    inside = np.zeros((len(fires.half_lethal_m), len(levels_per_year)))
    outside = inside + FURTHEST_REACH * fires.half_lethal_m.max(axis=1, keepdims=True)
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        above = transects(fires, middle).sum(axis=2) >= levels_per_year
        inside, outside = np.where(above, middle, inside), np.where(above, outside, middle)
    return inside
