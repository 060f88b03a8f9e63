"""Small synthetic inputs, in the layouts of the real ones."""

import csv
import io
import tomllib

from riskhouse.models.core.inputs import Inputs
from riskhouse.models.studies import compute_study, parse_study

MILEAGE_CSV = """YEAR,"ON-SHORE TRANS
MISSION","OFF-SHORE TRANS
MISSION","TOTAL TRANS
MISSION"
2013,"4,000",100,"4,100"
2012,"3,000",100,"3,100"
2011,"2,000",100,"2,100"
2010,"1,000",100,"1,100"
"""
KM_YEARS = 6000 * 1.609344  # onshore, 2010 to 2012

RATE_STUDY = """kind = "rate"
by = ["RELEASE_TYPE", "year"]
events = { source = "phmsa_gas_transmission" }
exposure = { source = "phmsa_gas_mileage", series = "onshore_transmission" }
"""

PIPELINE_STUDY = """kind = "pipeline"
diameter_mm = 762
pressure_bar = 70
criteria = ["uk-hse"]
route = { length_km = 2 }
receptor = [{ name = "school", x_m = 1000, y_m = 120, people = 300 }]

[[hole]]
name = "large"
diameter_fraction = 1.0
frequency_per_km_year = { rate = "failures", label = "RUPTURE" }
"""


def report(number, **changes):
    """Every fourth report is a rupture; the years run through 2010, 2011 and 2012."""
    return {
        "DATAFILE_AS_OF": "2013-03-14 09:00:00",
        "REPORT_NUMBER": 1000 + number,
        "SUPPLEMENTAL_NUMBER": 1,
        "LOCAL_DATETIME": f"{2010 + number % 3}-03-{1 + number % 28:02} 14:30:00",
        "SYSTEM_TYPE": "GT (Gas Transmission)",
        "ON_OFF_SHORE": "ONSHORE",
        "LOCATION_LATITUDE": 35.672,
        "LOCATION_LONGITUDE": -99.27199,
        "CAUSE": "CORROSIÓN, EXTERNAL",
        "RELEASE_TYPE": "LEAK" if number % 4 else "RUPTURE",
        "FATAL": 0,
        "INJURE": 1,
        **changes,
    }


def reports(count=20, **changes):
    return [report(number, **changes) for number in range(count)]


def incidents_csv(rows=None, separator=","):
    rows = reports() if rows is None else rows
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=separator, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def put(workspace, name, text):
    path = workspace.path / name
    path.write_text(text, "utf-8")
    return path


def run_study(text, inputs=None):
    return compute_study(parse_study(tomllib.loads(text)), inputs or Inputs())


def said(report, level="error"):
    return "\n".join(str(message) for message in report.messages if message.level == level)
