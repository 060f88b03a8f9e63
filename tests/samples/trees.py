"""Small synthetic event trees and SIL studies."""

from riskhouse.models.core.inputs import Inputs
from tests.samples import run_study

LEAK_TREE = """kind = "event_tree"
criteria = ["kr-rail-tunnel"]
initiator = { frequency_per_year = 0.02 }

[[event]]
name = "alarm"
branches = { sounds = 0.8, silent = 0.2 }

[[event]]
name = "valve"
when = { alarm = "sounds" }
branches = { closes = 0.9, sticks = 0.1 }

[[outcome]]
name = "unnoticed"
when = { alarm = "silent" }
fatalities = 10

[[outcome]]
name = "late"
when = { valve = "sticks" }
fatalities = 2
"""

GATE_STUDY = """kind = "sil"
tolerable_individual_risk_per_year = 1e-6

[[function]]
name = "gate"
uses_per_year = 500
hazard_duration_h = 9
exposure_h = 1
accident = [{ name = "crush", probability = 0.002, fatality_probability = 0.5 }]
"""


def even_tree(events, branches):
    """Every path meets every event."""
    entries = (f'[[event]]\nname = "e{at}"\nbranches = {list(range(branches))}\n' for at in range(events))
    outcome = "[[outcome]]\nwhen = { e0 = 0 }\nfatalities = 3\n"
    return 'kind = "event_tree"\ninitiator.frequency_per_year = 1\n' + "".join(entries) + outcome


def counted(events, amount, unit):
    """Inputs with one rate study, named `record`."""
    text = f'kind = "rate"\nevents.count = {events}\nexposure = {{ amount = {amount}, unit = "{unit}" }}'
    return Inputs(linked={"record": run_study(text)})


def warnings_of(tables):
    return " ".join(tables["study_warnings"]["warning"])
