"""Seeded draws. Each input has a stream of its own, by its name, so no other key disturbs it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.study.uncertain_keys import UncertainKey
from riskhouse.text import quoted

PERCENTILES = np.array([0.05, 0.5, 0.95])
_EDGE = 1e-12


@dataclass(frozen=True)
class Drawn:
    """The samples of one key."""

    key: str
    input: str
    distribution: str
    point: float
    percentiles: Array
    samples: Array
    rerun: UncertainKey | None = None
    """Set where the model must be run again for each draw."""


def shares(seed: int, stream: str, count: int) -> Array:
    """A Latin hypercube's column: one number from each of `count` equal parts of 0 to 1, in random order."""
    random = np.random.default_rng([seed, int.from_bytes(hashlib.sha256(stream.encode()).digest())])
    return np.clip((random.permutation(count) + random.random(count)) / count, _EDGE, 1 - _EDGE)


def draw_spread(spread: UncertainKey, seed: int, draws: int, samples: int, *, rerun: bool) -> Drawn:
    """Sample i has draw i modulo `draws`."""
    name = spread.input
    lowest, highest, whole = spread.bounds

    def at(some_shares: Array) -> Array:
        values = spread.distribution.quantiles(some_shares, lowest, highest)
        return values.round() if whole else values

    values, text = np.resize(at(shares(seed, name, draws)), samples), spread.distribution.text
    return Drawn(spread.key, name, text, spread.point, at(PERCENTILES), values, spread if rerun else None)


def require_own_names(spreads: Sequence[UncertainKey], rates: Sequence[Drawn]) -> None:
    """A group with the name of another input would take that one's draws."""
    taken = {*(rate.input for rate in rates), *(spread.name for spread in spreads if not spread.distribution.group)}
    for spread in spreads:
        if spread.distribution.group in taken:
            raise StudyRefusedError(
                msg(
                    "sampling.group_name_taken",
                    "{key}: its group, {group}, has the name of a linked rate or a key. Rename it.",
                    key=spread.key,
                    group=quoted(spread.input),
                )
            )
