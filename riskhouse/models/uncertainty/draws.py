"""Seeded draws. Each input has a stream of its own, by its name, so no other key disturbs it."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from riskhouse.models import StudyRefusedError
from riskhouse.models.arrays import Array
from riskhouse.models.uncertainty.spreads import Spread

PERCENTILES = np.array([0.05, 0.5, 0.95])
_NOTABLE_CUT = 0.01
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
    rerun: Spread | None = None
    """Set where the model must be run again for each draw."""


def shares(seed: int, stream: str, count: int) -> Array:
    """A Latin hypercube's column: one number from each of `count` equal parts of 0 to 1, in random order."""
    random = np.random.default_rng([seed, int.from_bytes(hashlib.sha256(stream.encode()).digest())])
    return np.clip((random.permutation(count) + random.random(count)) / count, _EDGE, 1 - _EDGE)


def draw_spread(spread: Spread, seed: int, draws: int, samples: int, *, rerun: bool) -> Drawn:
    """Sample i has draw i modulo `draws`."""
    name = spread.input
    lowest, highest, whole = spread.bounds

    def at(some_shares: Array) -> Array:
        values = spread.distribution.quantiles(some_shares, lowest, highest)
        return values.round() if whole else values

    values, text = np.resize(at(shares(seed, name, draws)), samples), spread.distribution.text
    return Drawn(spread.key, name, text, spread.point, at(PERCENTILES), values, spread if rerun else None)


def about_cuts(spreads: Sequence[Spread]) -> Iterator[str]:
    for spread in spreads:
        cut = 1 - spread.distribution.share_within(*spread.bounds[:2])
        if cut == 1:
            raise StudyRefusedError(f"{spread.key}: its distribution has no values that it can take. Correct it.")
        if cut > _NOTABLE_CUT:
            yield (
                f"Of the distribution of {spread.name}, {cut:.0%} lies beyond what that key can be, and is cut off. "
                "That shifts its mean."
            )
