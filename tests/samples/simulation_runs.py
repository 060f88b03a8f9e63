"""A small FDS run with one device and one slice."""

import numpy as np

from riskhouse.ingest.fds.synthetic import SampleDevice, SampleRun, SampleSlice

GRID = (np.linspace(0, 4, 5), np.linspace(0, 2, 3), np.linspace(0, 3, 4))


def room(steps=5, chid="room", rate=10):
    time_s = np.arange(float(steps))
    return SampleRun(
        chid,
        time_s,
        [SampleDevice("cable", "WALL TEMPERATURE", "C", (1, 2, 3), 20 + rate * time_s)],
        100 * time_s,
        [GRID],
        [SampleSlice("heat", "TEMPERATURE", "C", (2, 2), lambda t, x, y, z: 20 + t * x + y)],
        planned_end_s=100,
    )


def peaks(workspace):
    return workspace.query(
        "SELECT simulation, max(value) FROM simulation_series WHERE series = 'cable' GROUP BY ALL ORDER BY ALL"
    ).rows()
