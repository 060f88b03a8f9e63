"""Receptors a second, against HyRAM+.

Natural gas in a pipe of 100 mm at 50 bar. A rate is taken from the time that further receptors add, inside one process,
so starting and setting up are left out. `--hyram` names the Python of [HyRAM+'s own environment](validation.md).

The two do different work, so this is no race between equal answers. For one fire, HyRAM+ sums the radiation of a solved
flame and applies a probit, and riskhouse evaluates one closed form. For an assessment, HyRAM+ takes five leak sizes at
one point, with heat and overpressure. riskhouse integrates three holes along 1 km of pipe, with heat only, checks each
receptor as a key of the study, and adds the F/N curve and contours.
"""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Figure, NotMeasured, Setup, timed
from benchmarks.harness.page import amount
from riskhouse.models.pipeline.consequence.jo.jet_fire import death_probability
from riskhouse.models.pipeline.consequence.jo.release import peak_release_kg_per_s
from validation.peer import INSTALL, ask_hyram
from validation.studies import computed

PIPE_M, PRESSURE_BAR, FEW = 0.1, 50, 10


def our_seconds(receptors: int) -> dict[str, float]:
    along_m, release = np.linspace(5, 300, receptors), peak_release_kg_per_s(PIPE_M, PRESSURE_BAR)
    study = {
        "kind": "pipeline",
        "diameter_mm": 1000 * PIPE_M,
        "pressure_bar": PRESSURE_BAR,
        "route": {"length_km": 1},
        "receptor": [{"name": f"at {x}", "x_m": x, "y_m": 10, "people": 1} for x in along_m.tolist()],
    }
    return {
        "one_fire": min(timed(lambda: death_probability(release, along_m)).seconds for _ in range(5)),
        "assessment": min(timed(lambda: computed(study)).seconds for _ in range(2)),
    }


def measure(setup: Setup) -> Iterator[Figure]:
    if setup.hyram is None:
        raise NotMeasured(f"It needs `--hyram ~/hyram/bin/python`, after `{INSTALL}`.")
    counts = (FEW, 2_000 if setup.quick else 10_000)
    their_few, their_many = (
        ask_hyram(setup.hyram, "seconds", pipe_m=PIPE_M, pressure_bar=PRESSURE_BAR, receptors=count) for count in counts
    )
    our_few, our_many = map(our_seconds, counts)
    peer = f"HyRAM+ {their_few['version']}"
    for job, name in (("one_fire", "One fire"), ("assessment", "An assessment")):
        ours, theirs = (
            (counts[1] - FEW) / (many[job] - few[job]) for few, many in ((our_few, our_many), (their_few, their_many))
        )
        yield Figure(
            f"{name}: the rate, against {peer}",
            ours / theirs,
            "×",
            detail=f"{amount(ours, '')} against {amount(theirs, 'a second')}",
        )
    ours_s, theirs_s = our_few["assessment"], their_few["assessment"]
    detail = f"{ours_s:.2f} s against {theirs_s:.2f} s"
    yield Figure(f"An assessment with {FEW} receptors: the time, against {peer}", ours_s / theirs_s, "×", detail=detail)
