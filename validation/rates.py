"""Accident rates.

Choi et al. 2008 give the method, accidents over traffic, but work no example of it. The trend test and the prior are
compared with SciPy's distributions in `tests/validation/test_poisson.py`.
"""

from collections.abc import Iterator

from validation.comparison import Comparison, Row
from validation.studies import computed

GARWOOD = {0: (0, 3.689), 1: (0.0253, 5.572), 10: (4.795, 18.39), 100: (81.36, 121.63)}


def comparisons() -> Iterator[Comparison]:
    rows = []
    for count, (low, high) in GARWOOD.items():
        study = {"kind": "rate", "events": {"count": count}, "exposure": {"amount": 1, "unit": "train_km"}}
        ours = computed(study)["accident_rates"].row(0, named=True)
        rows += [
            Row(f"count of {count}, lower end", low, ours["rate_low"], 1e-3 if low else 0, absolute=not low),
            Row(f"count of {count}, upper end", high, ours["rate_high"], 1e-3),
        ]
    yield Comparison("Poisson intervals", "table", rows, "Garwood's exact 95% interval, in one unit of exposure.")
