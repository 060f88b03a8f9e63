"""One name spelt in two ways must not lower a verdict unnoticed."""

import pytest

from riskhouse.models.event_tree.near_names import near_pairs
from tests.samples import run_study
from tests.samples.trees import warnings_of
from tests.samples.tunnels import TYPED_IN

TREE = """kind = "event_tree"
initiator.frequency_per_year = 1e-3
event = [
  { name = "place", branches = ["car1", "car2"] },
  { name = "detection", when = { place = "car1" }, branches = ["works", "fails"] },
  { name = "detection", when = { place = "car2" }, branches = ["fails", "works"] },
]
outcome = [{ name = "hit", when = { detection = "fails" }, fatalities = 9 }, { name = "safe", fatalities = 0 }]
"""


@pytest.mark.parametrize(
    "names",
    [
        "fails/fail",
        "failed/failure",
        "detection/Detection",
        "detection/detecton",
        "detection/detcetion",
        "extinguisher/extinguishar",
        "first aid/first_aid",
        "first-aid/firstaid",
        "car 1/Car1",
        "화재 감지/화재감지",
    ],
)
def test_names_that_are_near(names):
    assert list(near_pairs(names.split("/"))) == [tuple(names.split("/"))]


def test_names_that_are_meant_to_differ():
    names = (
        "car1/car2/car12/pumpA/pumpB/track A/track B/east/west/north/south/night/right/upwind/downwind/detected/"
        "undetected/phase II/phase III/-5/5/1.5/15/1-5/<5/>5/yes/no/on/off/inner/outer/detector 1/detector 2/상행/하행"
    )
    assert not list(near_pairs(names.split("/")))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TREE.replace('["fails", ', '["fail", '), 'branch "fails" in one entry and "fail" in another'),
        (TREE.replace('"detection"', '"Detection"', 1), '"Detection" and "detection" count as two events'),
        (TREE.replace('"safe"', '"Hit"'), '"hit" and "Hit" count as two outcomes'),
        (TYPED_IN.replace("event = [", 'event = [{ name = "fan", branches = ["on"] }, '), "count as two events"),
    ],
    ids=["branch", "event", "outcome", "tunnel"],
)
def test_a_near_name_gives_a_warning(text, words):
    assert words in warnings_of(run_study(text))


def test_near_branches_within_one_entry_are_meant():
    assert not warnings_of(run_study(TREE.replace('["fails", ', '["fails", "fail", ')))
