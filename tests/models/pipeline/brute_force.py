"""Jo et al.'s method as plain sums over 0.25 m of pipe. It shares no code with the model."""

import numpy as np
from scipy.special import ndtr

STEP_M = 0.25
FAILURES_PER_M_YEAR = 5.75e-7 * np.array([0.48, 0.39, 0.13])


def lethality(release, distance):
    return ndtr(16.67 + 3.4 * np.log(release / np.maximum(distance, 1e-9) ** 2.09) - 5)


def releases(diameter_m=0.762, pressure_bar=70):
    shares = np.array([(0.02 / diameter_m) ** 2, 0.25, 1])
    decay = np.maximum(0.3, (1 + 4 * shares**2 * 0.0026 * 5e4 / diameter_m * 0.40345) ** -0.5)
    return 1.783e-3 * np.pi * diameter_m**2 / 4 * shares * pressure_bar * 1e5 * decay


def release_points(line, step_m=STEP_M):
    """The places of the releases along a line, and the length that each stands for."""
    line = np.asarray(line, float)
    chainage = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    edges = np.linspace(0, chainage[-1], int(np.ceil(chainage[-1] / step_m)) + 1)
    return np.column_stack([np.interp((edges[1:] + edges[:-1]) / 2, chainage, axis) for axis in line.T]), edges[1]


def individual_risk(lines, places, step_m=STEP_M, **pipe):
    risk = np.zeros(len(places))
    for line in lines:
        points, length_m = release_points(line, step_m)
        distances = np.linalg.norm(np.asarray(places, float)[:, None] - points, axis=2)
        for release, frequency in zip(releases(**pipe), FAILURES_PER_M_YEAR, strict=True):
            risk += frequency * length_m * lethality(release, distances).sum(axis=1)
    return risk


def accidents(line, people, **pipe):
    """Fatalities and frequencies by hole and release point, for rows of x, y and people."""
    points, length_m = release_points(line)
    people = np.asarray(people, float)
    distances = np.linalg.norm(points[:, None] - people[:, :2], axis=2)
    fatalities = np.array([lethality(release, distances) @ people[:, 2] for release in releases(**pipe)])
    return fatalities, np.broadcast_to(FAILURES_PER_M_YEAR[:, None] * length_m, fatalities.shape)


def ratio(fatalities, frequencies, at_one=1e-2, slope=-2.0, least=10):
    order = np.argsort(-fatalities.ravel())
    n, f = fatalities.ravel()[order], np.cumsum(frequencies.ravel()[order])
    return (f[n >= least] / (at_one * n[n >= least] ** slope)).max(initial=0)


def worst_ratio(fatalities, frequencies):
    cells = round(1000 / STEP_M)
    starts = range(0, max(1, fatalities.shape[1] - cells + 1), round(10 / STEP_M))
    return max(ratio(fatalities[:, at : at + cells], frequencies[:, at : at + cells]) for at in starts)
