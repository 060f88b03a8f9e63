"""Event trees.

Choi et al. 2008 propose branch ratios, design fires and dose limits for a train fire in a tunnel, and publish no result
from them. We found no error in those. The criterion that they choose, HSE's, is only in a figure that our copy lacks.
"""

from collections.abc import Iterator

import polars as pl

from validation.comparison import Comparison, Row
from validation.studies import computed, demo_study


def comparisons() -> Iterator[Comparison]:
    paths = computed(demo_study("choi-train-fire"), "train-fires")["event_tree_outcomes"]
    stranded = (0.7 * (0.9 * 0.1 + 0.1 * 0.2) + 0.3 * (0.8 * 0.1 + 0.2 * 0.2)) * 0.01
    rows = [
        Row(name, by_hand, paths.filter(pl.col("path").str.contains(branch))["probability"].sum(), 1e-9)
        for name, branch, by_hand in (
            ("a fire burns on in a stranded train", "train=stranded", stranded),
            ("and the fans fail", "fans=fail", stranded * 0.1),
        )
    ]
    yield Comparison(
        "Choi's tree",
        "multiplied out",
        rows,
        "Probabilities, given a fire, in the demo's `choi-train-fire`.",
        "the other side is our own product of the ratios in section 4.5.",
    )
