"""Many small studies.

A first refresh of 200 event trees of two events each, against that of one. Each is the starter with a length of its
own. Their rate is a link to one rate study, so each is sampled the default number of times. Then one tree is edited.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Cost, Figure, Setup, riskhouse
from riskhouse.models.kinds import KINDS

RATE = 'kind = "rate"\nevents.count = 14\nexposure = { amount = 4e8, unit = "train_km" }\n'


def tree(length_km: float) -> str:
    linked = KINDS["event_tree"].starter.replace("rate = 2e-8", 'rate = { rate = "fires" }')
    return linked.replace("length_km = 12", f"length_km = {length_km}")


def measure(setup: Setup) -> Iterator[Figure]:
    count, refreshed = 10 if setup.quick else 200, list[Path]()

    def first_refresh(trees: int) -> Cost:
        refreshed.append(setup.workspace(fires=RATE, **{f"tree-{at}": tree(1 + at / 10) for at in range(trees)}))
        return riskhouse(refreshed[-1], "refresh")

    def after_an_edit() -> Cost:
        (refreshed[-1] / "studies" / "tree-0.toml").write_text(tree(0.5), "utf-8")
        return riskhouse(refreshed[-1], "refresh")

    one, many, edited = setup.in_turns(partial(first_refresh, 1), partial(first_refresh, count), after_an_edit)
    name = f"{count} trees against one"
    detail = f"{many.processor_seconds:.2f} s against {one.processor_seconds:.2f} s"
    yield Figure(
        f"{name}, by processor time", many.processor_seconds / one.processor_seconds, "×", at_most=5, detail=detail
    )
    yield Figure.ratio(f"{name}, by the clock", many, one)
    yield Figure.ratio(f"One of {count} edited, against a first refresh of one", edited, one)
    yield Figure(f"Memory with {count} trees", many.peak_gb, "GB")
