"""A synthetic FDS run of a tunnel whose fields are linear, so that the true value is known everywhere."""

import numpy as np

from riskhouse.ingest.fds.synthetic import SampleDevice, SampleRun, SampleSlice

TIME_S = np.arange(0.0, 50, 5)
CO = "CARBON MONOXIDE VOLUME FRACTION"


def field(t, x, y, z):
    return 20 + t + 2 * x + 3 * y + 5 * z


def mesh(start_m, cells):
    return np.linspace(start_m, start_m + 20, cells + 1), np.linspace(0, 6, 7), np.linspace(0, 5, 11)


TUNNEL = SampleRun(
    "tunnel",
    TIME_S,
    [
        SampleDevice(f"co-{x}-{z}", CO, "mol/mol", (x, 3, z), field(TIME_S, x, 3, z))
        for x in (30, 0, 10)
        for z in (1.5, 4)
    ],
    meshes=[mesh(20, 40), mesh(0, 10), mesh(40, 10)],
    slices=[
        SampleSlice("side", "TEMPERATURE", "C", (1, 3), field),
        SampleSlice("plan", "SOOT VISIBILITY", "m", (2, 2), field, cell_centred=True),
        SampleSlice("all", "PRESSURE", "Pa", None, field, cell_centred=True),
    ],
    obstructions_m=[((4, 0, 0), (10, 1, 3))],
)
