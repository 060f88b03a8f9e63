"""Draws of linked rates from their gamma posteriors.

A gamma variate is the sum of those of its parts. So pools that share labels share the part that those labels'
events give, and each pool still has its own posterior.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from riskhouse.models.core.appraisal import Draws
from riskhouse.models.core.arrays import Array
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Link
from riskhouse.models.core.uncertainty.draws import PERCENTILES, Drawn, shares
from riskhouse.models.rate.links import RateLink
from riskhouse.models.rate.tables import ACCIDENT_RATES, RATE_INCIDENTS, RATE_SUMMARIES
from riskhouse.text import listing


class _Pool(NamedTuple):
    study: str
    dimension: str
    labels: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.study}: {self.dimension} = {' + '.join(self.labels)}" if self.labels else self.study


def frequency_draws(draws: Draws, key: str, frequency: float | RateLink) -> Array:
    if isinstance(frequency, RateLink):
        return draws.values[key] * draws.of(f"{key}.factor", frequency.scale)
    return draws.of(key, frequency)


def draw_rates(
    rows: Sequence[Mapping[str, Any]], links: Mapping[str, Link], inputs: Inputs, seed: int, samples: int
) -> tuple[list[Drawn], list[str]]:
    """From a study's rows of LINKED_RATES, before any link's factor. Also the warnings."""
    from scipy.special import gammaincinv

    labels = {key: tuple(sorted(link.label or ())) for key, link in links.items() if isinstance(link, RateLink)}
    pools = {row["key"]: _Pool(row["rate_study"], row["dimension"], labels[row["key"]]) for row in rows}
    distinct = sorted(set(pools.values()))
    shared, drawn = _shared_parts(distinct, inputs), []
    for row in rows:
        pool = pools[row["key"]]
        prior = inputs.linked[pool.study][RATE_SUMMARIES.name].row(0, named=True)
        shape, exposure = prior["prior_shape"] + row["events"], prior["prior_exposure"] + row["exposure"]
        parts = {**shared[pool], pool.name: shape - sum(shared[pool].values())}
        total: Any = sum(gammaincinv(events, shares(seed, name, samples)) for name, events in parts.items())
        text = f"gamma(shape = {shape:.6g}, exposure = {exposure:.6g})"
        percentiles = gammaincinv(shape, PERCENTILES) / exposure
        drawn.append(Drawn(row["key"], pool.name, text, shape / exposure, percentiles, total / exposure))
    return drawn, list(_about_overlaps(distinct, inputs))


def _shared_parts(pools: Sequence[_Pool], inputs: Inputs) -> dict[_Pool, dict[str, int]]:
    """For each pool, the name and the events of each part that it shares with another."""
    shared: dict[_Pool, dict[str, int]] = {pool: {} for pool in pools}
    totals = {pool.study: pool for pool in pools if not pool.labels}
    for study, dimension in sorted({(pool.study, pool.dimension) for pool in pools if pool.labels}):
        rates = inputs.linked[study][ACCIDENT_RATES.name]
        events = dict(rates.filter(dimension=dimension).select("label", "events").rows())
        total = totals.pop(study, None)  # it can be made up of one column's labels only
        is_whole = sum(events.values()) == rates.filter(dimension="all")["events"][0]
        parts = defaultdict(list)
        for label in sorted(events):
            within = [pool for pool in pools if pool[:2] == (study, dimension) and label in pool.labels]
            parts[*within, *([total] if total and is_whole else [])].append(label)
        for owners, labels in parts.items():
            if len(owners) > 1 and (count := sum(events[label] for label in labels)):
                for pool in owners:
                    shared[pool][f"part of {_Pool(study, dimension, tuple(labels)).name}"] = count
    return shared


def _about_overlaps(pools: Sequence[_Pool], inputs: Inputs) -> Iterator[str]:
    consequence = "They are drawn independently, so the bands may be too narrow."
    studies = sorted({pool.study for pool in pools})
    for study in studies:
        if len(columns := sorted({pool.dimension for pool in pools if pool.study == study and pool.labels})) > 1:
            yield f"The links to {study} by {listing(columns)} may count the same incidents. {consequence}"
    for first, second in combinations(studies, 2):
        ours, theirs = (inputs.linked[name][RATE_INCIDENTS.name] for name in (first, second))
        if ours.height and theirs.height and (both := ours.join(theirs, on=["source", "incident_id"]).height):
            yield f"The rates of {first} and {second} share incidents ({both:,}). {consequence}"
