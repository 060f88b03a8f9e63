"""A team's log with a rate on it, a second export, and ways to read a diff."""

from tests.samples import report, reports

LATER = {"DATAFILE_AS_OF": "2013-06-01 09:00:00"}
LOG = """[[source]]
name = "log"
files = "log*"
table = "incidents"
replaces = true
columns = { incident_id = "Ref", occurred_on = "Date" }
"""
LOG_RATE = """kind = "rate"
years = [2021, 2021]
events = { source = "log", where = { Site = "North" } }
exposure = { amount = 100, unit = "year" }
"""


def result(diff, study, quantity, subject):
    return diff.results.filter(study=study, quantity=quantity, subject=subject).row(named=True)


def causes(diff, study):
    return diff.causes.filter(study=study).select("cause", "input_type", "name", "through").rows()


def second_export():
    """1000 is withdrawn, 1001 turns out a rupture, 1002 a fatal one; 1020 and 1024 are new ruptures."""
    rows = [*reports(**LATER)[1:], report(20, **LATER), report(24, **LATER)]
    rows[0]["RELEASE_TYPE"] = "RUPTURE"
    rows[1]["FATAL"] = 2
    return rows[::-1]
