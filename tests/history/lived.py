"""A workspace with a history."""

import pickle
import warnings
from types import SimpleNamespace

import pytest

from riskhouse.warehouse.reading import open_published
from tests.history.samples import second_export
from tests.samples import MILEAGE_CSV, PIPELINE_STUDY, RATE_STUDY, incidents_csv, put
from tests.sharing import built_once, copy_of

WITH_HISTORY = "SELECT function_name AS name FROM duckdb_functions() WHERE schema_name = 'as_of' AND name != 'run'"


@pytest.fixture(scope="session")
def lived(tmp_path_factory, empty_original):
    """A workspace after seven runs, with every table as it was after each. No test may change it."""
    workspace = built_once(tmp_path_factory, "lived", lambda folder: _live(copy_of(empty_original, folder)))
    snapshots = pickle.loads(workspace.path.with_suffix(".pickle").read_bytes())
    return SimpleNamespace(workspace=workspace, snapshots=snapshots)


def _live(workspace):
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
    workspace.path.with_suffix(".pickle").write_bytes(pickle.dumps(snapshots))
