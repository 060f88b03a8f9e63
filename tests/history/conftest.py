import warnings
from types import SimpleNamespace

import pytest

from riskhouse import Workspace
from riskhouse.warehouse.reading import open_published
from tests.samples import MILEAGE_CSV, PIPELINE_STUDY, RATE_STUDY, incidents_csv, put, report, reports

LATER = {"DATAFILE_AS_OF": "2013-06-01 09:00:00"}
WITH_HISTORY = "SELECT function_name AS name FROM duckdb_functions() WHERE schema_name = 'as_of' AND name != 'run'"


def second_export():
    """1000 is withdrawn, 1001 turns out a rupture, 1002 a fatal one; 1020 and 1024 are new ruptures."""
    rows = [*reports(**LATER)[1:], report(20, **LATER), report(24, **LATER)]
    rows[0]["RELEASE_TYPE"] = "RUPTURE"
    rows[1]["FATAL"] = 2
    return rows[::-1]


@pytest.fixture(scope="session")
def lived(tmp_path_factory):
    """A workspace after seven runs, with every table as it was after each."""
    workspace = Workspace.init(tmp_path_factory.mktemp("lived"))
    wider = PIPELINE_STUDY.replace("762", "900")
    edits = {
        2: {
            "inbox/incidents.csv": incidents_csv(),
            "inbox/miles.csv": MILEAGE_CSV,
            "studies/failures.toml": RATE_STUDY,
            "studies/line.toml": PIPELINE_STUDY,
        },
        3: {"inbox/incidents.csv": incidents_csv(second_export())},
        4: {"studies/line.toml": wider},
        5: {"studies/line.toml": wider + "slip = 1\n"},
        6: {"inbox/miles.csv": MILEAGE_CSV.replace('"3,000",100,"3,100"', '"9,000",100,"9,100"')},
        7: {"studies/line.toml": wider.replace("people = 300", "people = 3")},
    }
    tables = workspace.query(WITH_HISTORY)["name"]
    snapshots = {}
    for run, files in edits.items():
        for name, text in files.items():
            put(workspace, name, text)
        with warnings.catch_warnings(action="ignore"):
            assert workspace.refresh().run_id == run
        with open_published(workspace.path / "warehouse.duckdb") as reader:
            snapshots[run] = {table: reader.rows(f"FROM {table} ORDER BY ALL") for table in tables}
    return SimpleNamespace(workspace=workspace, snapshots=snapshots)
