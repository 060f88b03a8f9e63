"""Event trees.

A first refresh with one synthetic tree, in which every path meets every event and the first event decides the deaths.
The largest is at the limit of 500,000 paths.
"""

import math
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Cost, Figure, Setup, riskhouse


def study(branch_counts: list[int]) -> str:
    events = (
        f'[[event]]\nname = "barrier {at}"\nbranches = {[f"state {state}" for state in range(count)]}\n'
        for at, count in enumerate(branch_counts)
    )
    outcomes = (
        f'[[outcome]]\nwhen = {{ "barrier 0" = "state {state}" }}\nfatalities = {state}\n'
        for state in range(branch_counts[0])
    )
    head = 'kind = "event_tree"\ncriteria = ["uk-hse"]\ninitiator.frequency_per_year = 1e-3\n'
    return "".join([head, *events, *outcomes])


def measure(setup: Setup) -> Iterator[Figure]:
    def refresh(branch_counts: list[int]) -> Cost:
        return riskhouse(setup.workspace(tree=study(branch_counts)), "refresh")

    tens = [10] * (2 if setup.quick else 4)
    trees = ([*tens, 10], [*tens, 5], [*tens, 10, 5])
    usual, tenth, largest = setup.in_turns(*(partial(refresh, tree) for tree in trees))
    usual_paths, tenth_paths, most_paths = (f"{math.prod(tree):,} paths" for tree in trees)
    yield Figure(usual_paths, usual.seconds, "s", at_most=10)
    yield Figure.ratio(f"Ten times the size: {most_paths} against {tenth_paths}", largest, tenth)
    yield Figure(f"Memory with {most_paths}", largest.peak_gb, "GB")
