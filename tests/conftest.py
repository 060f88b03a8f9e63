import gc

import pytest
from hypothesis import settings

from riskhouse import Workspace
from riskhouse.models.core.tables import ResultTable
from riskhouse.refresh.load import unfinished_copies
from tests import samples
from tests.sharing import DATA, built_once, copy_of

pytest_plugins = ["tests.history.lived", "tests.local_server"]

gc.set_threshold(100_000)  # by default, a twentieth of the time goes into searching the imported libraries for garbage
unfinished_copies.SETTLE_S = 0  # the tests write their files whole

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

AWKWARD_NAME = "위험 it's here"


@pytest.fixture(scope="session", autouse=True)
def checking_primary_keys():
    """Every result table that any test computes must be unique in the primary key that it declares."""
    frame = ResultTable.frame

    def checked(table, rows):
        made = frame(table, rows)
        if made.height > 1 and table.primary_key is not None:
            assert table.primary_key, table.name
            assert made.select(table.primary_key).n_unique() == made.height, table.name
        return made

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ResultTable, "frame", checked)
        yield


@pytest.fixture(scope="session")
def empty_original(tmp_path_factory):
    return built_once(tmp_path_factory, "empty", Workspace.init)


@pytest.fixture(scope="session")
def assessed_original(tmp_path_factory, empty_original):
    """For tests that only read. Those that write take `assessed`."""

    def build(folder):
        workspace = copy_of(empty_original, folder)
        samples.put(workspace, "inbox/incidents.csv", samples.incidents_csv())
        samples.put(workspace, "inbox/miles.csv", samples.MILEAGE_CSV)
        samples.put(workspace, "studies/failures.toml", samples.RATE_STUDY)
        samples.put(workspace, "studies/line.toml", samples.PIPELINE_STUDY)
        assert workspace.refresh().ok

    return built_once(tmp_path_factory, "assessed", build)


@pytest.fixture
def workspace(tmp_path, empty_original):
    """An empty workspace, as `init` leaves it."""
    return copy_of(empty_original, tmp_path / AWKWARD_NAME)


@pytest.fixture
def assessed(tmp_path, assessed_original):
    """Twenty incidents, the mileage, a rate study and a pipeline that links to it, all refreshed."""
    return copy_of(assessed_original, tmp_path / AWKWARD_NAME)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Shared by all tests, so none may change it."""
    return built_once(tmp_path_factory, "demo", Workspace.demo)


@pytest.fixture(scope="session")
def phmsa_files():
    if not (DATA / "phmsa").is_dir():
        pytest.skip("PHMSA's real files are not beside this checkout")
    return DATA / "phmsa"
