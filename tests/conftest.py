from pathlib import Path

import pytest
from hypothesis import settings

from riskhouse import Workspace
from riskhouse._loading import copying
from tests import samples

copying.SETTLE_S = 0  # the tests write their files whole

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def workspace(tmp_path):
    return Workspace.init(tmp_path / "위험 it's here")


@pytest.fixture
def assessed(workspace):
    """Twenty incidents, the mileage, a rate study and a pipeline that links to it, all refreshed."""
    samples.put(workspace, "inbox/incidents.csv", samples.incidents_csv())
    samples.put(workspace, "inbox/miles.csv", samples.MILEAGE_CSV)
    samples.put(workspace, "studies/failures.toml", samples.RATE_STUDY)
    samples.put(workspace, "studies/line.toml", samples.PIPELINE_STUDY)
    assert workspace.refresh().ok
    return workspace


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    return Workspace.demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def phmsa_files():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data" / "phmsa"
    if not folder.is_dir():
        pytest.skip("PHMSA's real files are not beside this checkout")
    return folder
