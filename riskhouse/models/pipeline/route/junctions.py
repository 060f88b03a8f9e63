"""Where lines meet, or are plainly meant to. Line i has the ends 2i and 2i + 1."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from riskhouse.models.core.arrays import Array, Index, counted_out

JOIN_M = 1.0
WIDEST_GAP_M = 50.0
_IN_LINE = 0.7  # the cosine of 45°: what lies further aside is a neighbour, and no continuation
_PROBE_M = 100.0


def ends_of(lines: Sequence[Array]) -> tuple[Array, Array]:
    """The place of each end, and the direction in which its line leaves it."""
    ends = np.concatenate([line[[0, -1]] for line in lines])
    steps = np.concatenate([line[[1, -2]] for line in lines]) - ends
    return ends, steps / np.linalg.norm(steps, axis=1, keepdims=True)


def junctions(lines: Sequence[Array]) -> list[list[int]]:
    """Groups of two or more ends at one place."""
    ends, _ = ends_of(lines)
    pairs = KDTree(ends).query_pairs(JOIN_M, output_type="ndarray")
    _, group = connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(ends),) * 2), directed=False)
    order = np.argsort(group, kind="stable")
    return [ends.tolist() for ends in np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(ends) > 1]


def meetings(lines: Sequence[Array]) -> tuple[list[list[int]], int]:
    """For each end, the ends with which a kilometre may go on; and how many gaps were bridged for that."""
    (ends, inward), together = ends_of(lines), [[end] for end in range(2 * len(lines))]
    for group in junctions(lines):
        for end in group:
            together[end] = group
    meeting = [set(group) - {end} for end, group in enumerate(together)]
    around, gaps = KDTree(ends), 0
    for end in range(len(ends)):
        if meeting[end]:
            continue
        beyond = {*together[end], *together[end ^ 1]}
        others = np.array([at for at in around.query_ball_point(ends[end], WIDEST_GAP_M) if at not in beyond], int)
        distance_m = np.linalg.norm(ends[others] - ends[end], axis=1)
        ahead = (ends[end] - ends[others]) @ inward[end] > _IN_LINE * distance_m
        if ahead.any():
            gaps += 1
            for other in together[others[ahead][distance_m[ahead].argmin()]]:
                meeting[end].add(other)
                meeting[other].add(end)
    return [sorted(map(int, others)) for others in meeting], gaps


def split_at_branches(lines: Sequence[Array]) -> tuple[list[Array], Index]:
    """The lines cut wherever another ends on them, or just short of them; and the line that each part is from."""
    ends, inward = ends_of(lines)
    start, step = (
        np.concatenate([line[:-1] for line in lines]),
        np.concatenate([np.diff(line, axis=0) for line in lines]),
    )
    counts, length_m = np.array([len(line) - 1 for line in lines]), np.linalg.norm(step, axis=1)
    probes = np.ceil(length_m / _PROBE_M).astype(int)
    probed, number = counted_out(probes)
    share = (number + 0.5) / probes[probed]
    along = KDTree(start[probed] + share[:, None] * step[probed])
    pairs = KDTree(ends).sparse_distance_matrix(along, WIDEST_GAP_M + _PROBE_M / 2, output_type="ndarray")
    end, edge = pairs["i"], probed[pairs["j"]]
    line = np.repeat(np.arange(len(lines)), counts)[edge]
    share = (((ends[end] - start[edge]) * step[edge]).sum(axis=1) / length_m[edge] ** 2).clip(0, 1)
    to_foot = start[edge] + share[:, None] * step[edge] - ends[end]
    distance_m = np.linalg.norm(to_foot, axis=1)
    loose = ~np.isin(end, [at for group in junctions(lines) for at in group])
    aimed = loose & (distance_m <= WIDEST_GAP_M) & (-(to_foot * inward[end]).sum(axis=1) > _IN_LINE * distance_m)
    cuts: dict[int, list[float]] = {}
    settled: set[tuple[int, int]] = set()
    found = np.flatnonzero((line != end // 2) & ((distance_m <= JOIN_M) | aimed))
    for at in found[np.argsort(distance_m[found], kind="stable")].tolist():
        # An end is on every line that it touches, but aims only at the nearest.
        if (end[at], line[at] if distance_m[at] <= JOIN_M else -1) not in settled:
            settled |= {(end[at], line[at]), (end[at], -1)}
            cuts.setdefault(line[at], []).append(edge[at] - counts[: line[at]].sum() + share[at])
    parts = [_cut(places, cuts[index]) if index in cuts else [places] for index, places in enumerate(lines)]
    return [part for some in parts for part in some], np.repeat(np.arange(len(lines)), list(map(len, parts)))


def _cut(places: Array, at_vertices: list[float]) -> list[Array]:
    """A line cut at fractional indexes of its vertices. A cut beside an end, or beside another, is left out."""
    chainage_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(places, axis=0), axis=1)))
    bounds_m = [0.0]
    for at_m in np.sort(np.interp(at_vertices, np.arange(len(places)), chainage_m)).tolist():
        if bounds_m[-1] + JOIN_M < at_m < chainage_m[-1] - JOIN_M:
            bounds_m.append(at_m)
    parts = []
    for from_m, to_m in zip(bounds_m, [*bounds_m[1:], chainage_m[-1]], strict=True):
        within_m = [from_m, *chainage_m[(chainage_m > from_m + 1e-3) & (chainage_m < to_m - 1e-3)], to_m]
        parts.append(np.column_stack([np.interp(within_m, chainage_m, coordinate) for coordinate in places.T]))
    return parts
