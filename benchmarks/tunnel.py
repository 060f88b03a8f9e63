"""The demo's tunnel sweep: time and memory of its refresh, and the rate at which it steps evacuees.

python benchmarks/tunnel.py
"""

import os
import statistics
import tempfile
import time
import tomllib
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar
from unittest.mock import patch

import numpy as np
from ingest_phmsa import REPEATS, measure

from riskhouse.models import forking
from riskhouse.models.inputs import Inputs
from riskhouse.models.kinds import compute_study, parse_study
from riskhouse.models.tunnel import accidents
from riskhouse.models.tunnel.escape import escapes

STUDY = files("riskhouse").joinpath("_templates/demo/studies/mokpo-jeju.toml").read_text("utf-8")
BARE_PEOPLE, BARE_STEPS = 20_000, 1000
JOBS = ("bare loop", "evacuations", "whole sweep", "evacuations, one core", "whole sweep, one core")

T = TypeVar("T")


def refresh(study: str | None) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "studies").mkdir()
        if study:
            Path(folder, "studies", "tunnel.toml").write_text(study, "utf-8")
        return measure("-m", "riskhouse", "-w", folder, "refresh")


def timed(job: Callable[[], T]) -> tuple[T, float, float]:
    """Its result, the seconds that it took, and those of all cores together, the workers' included."""
    start, busy = time.perf_counter(), sum(os.times()[:4])
    result = job()
    return result, time.perf_counter() - start, sum(os.times()[:4]) - busy


def sweep() -> list[tuple[int, float, float]]:
    """Evacuee-steps and seconds: of the evacuations with their queues, and of all from the smoke to the tables."""
    calls = []

    def watched(*arguments: Any) -> Any:
        calls.append(timed(lambda: escapes(*arguments)))
        return calls[0][0]

    with patch.object(accidents, "escapes", watched):
        _, *whole_s = timed(lambda: compute_study(parse_study(tomllib.loads(STUDY)), Inputs()))
    ((passages, *evacuating_s),) = calls
    steps = sum({way.party: way.walk.steps for ways in passages.values() for way in ways}.values())
    return [(steps, *evacuating_s), (steps, *whole_s)]


def sweep_on_one_core() -> list[tuple[int, float, float]]:
    with patch.object(forking, "_MOST_PROCESSES", 1):
        return sweep()


def bare_loop() -> int:
    """A step's arithmetic alone: look up two doses and a speed, count the crowd, move, test for the door."""
    random = np.random.default_rng(0)
    table = random.uniform(0.5, 1.4, (3, 4000))
    slopes = np.diff(table)
    place, speed = random.uniform(0, 200, BARE_PEOPLE), np.ones(BARE_PEOPLE)
    gas, heat, shift = np.zeros(BARE_PEOPLE), np.zeros(BARE_PEOPLE), np.arange(BARE_PEOPLE) // 200 * 100
    for _ in range(BARE_STEPS):
        midway = place + speed
        node = (midway / 2).astype(np.intp)
        past = midway / 2 - node
        gas_rate, heat_rate, speed = (table[at].take(node) + slopes[at].take(node) * past for at in range(3))
        cell = (midway / 3).astype(np.intp)
        past, cell = midway / 3 - cell, cell + shift
        counts = np.bincount(cell, 1 - past, 11_000) + np.bincount(cell + 1, past, 11_000)
        per_m2 = (counts[:-1] + counts[1:]) / 7.2
        crowd = per_m2.take(cell) + np.diff(per_m2).take(cell) * past
        speed = np.maximum(np.minimum(speed, np.where(crowd > 0.54, 1.4 * (1 - 0.266 * crowd), np.inf)), 0.3)
        place += 2 * speed
        gas += 2 * gas_rate
        heat += 2 * heat_rate
        np.flatnonzero(place >= 5000)
    return BARE_PEOPLE * BARE_STEPS


def main() -> None:
    for name, study in (("refresh of an empty workspace", None), ("refresh with the sweep", STUDY)):
        seconds, megabytes = zip(*(refresh(study) for _ in range(REPEATS)), strict=True)
        print(f"{name:32}{statistics.median(seconds):6.1f} s{max(megabytes):7.0f} MB")
    medians = np.median([[timed(bare_loop), *sweep(), *sweep_on_one_core()] for _ in range(REPEATS)], axis=0)
    rates = medians[:, :1] / medians[:, 1:]
    print(f"{'':22}{'million steps':>14}{'clock s':>9}{'processor s':>13}   rate over the bare loop's, by each")
    for name, (steps, clock_s, busy_s), ratios in zip(JOBS, medians, rates / rates[0], strict=True):
        print(f"{name:22}{steps / 1e6:14.1f}{clock_s:9.2f}{busy_s:13.2f}{ratios[0]:7.2f}{ratios[1]:6.2f}")


if __name__ == "__main__":
    main()
