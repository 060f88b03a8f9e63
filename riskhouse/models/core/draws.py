"""Seeded Monte Carlo draws. Each input has a stream of its own, by its name, so no other key disturbs it."""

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
class DrawnKey:
    """The samples of one key. Keys with the same `input` rise and fall together."""

    key: str
    input: str
    distribution: str
    point: float
    percentiles: Array
    samples: Array
    rerun: UncertainKey | None = None
    """Set where the model must be run again for each draw."""


def latin_hypercube(seed: int, stream: str, count: int) -> Array:
    """A Latin hypercube's column: one number from each of `count` equal parts of 0 to 1, in random order."""
    random = np.random.default_rng([seed, int.from_bytes(hashlib.sha256(stream.encode()).digest())])
    return np.clip((random.permutation(count) + random.random(count)) / count, _EDGE, 1 - _EDGE)


def draw_uncertain_key(uncertain: UncertainKey, seed: int, draws: int, samples: int, *, rerun: bool) -> DrawnKey:
    """The samples of a key's distribution. Sample i has draw i modulo `draws`."""
    name = uncertain.input
    lowest, highest, whole = uncertain.bounds

    def at(probabilities: Array) -> Array:
        values = uncertain.distribution.quantiles(probabilities, lowest, highest)
        return values.round() if whole else values

    values, text = np.resize(at(latin_hypercube(seed, name, draws)), samples), uncertain.distribution.text
    return DrawnKey(uncertain.key, name, text, uncertain.point, at(PERCENTILES), values, uncertain if rerun else None)


def require_distinct_groups(uncertain_keys: Sequence[UncertainKey], linked: Sequence[DrawnKey]) -> None:
    """Refuse a group with the name of another input, since it would take that one's draws."""
    taken = {
        *(one.input for one in linked),
        *(uncertain.name for uncertain in uncertain_keys if not uncertain.distribution.group),
    }
    for uncertain in uncertain_keys:
        if uncertain.distribution.group in taken:
            raise StudyRefusedError(
                msg(
                    "sampling.group_name_taken",
                    "{key}: its group, {group}, has the name of a linked rate or a key. Rename it.",
                    key=uncertain.key,
                    group=quoted(uncertain.input),
                )
            )
