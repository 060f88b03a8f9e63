"""Files that FDS wrote, against fdsreader."""

import numpy as np
import pytest

from riskhouse import Workspace
from tests.sharing import DATA

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(not (DATA / "fds").is_dir(), reason="FDS's real files are not beside this checkout"),
]


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    workspace = Workspace.init(tmp_path_factory.mktemp("real"))
    assert workspace.ingest(DATA / "fds").ok
    return workspace


@pytest.mark.parametrize(("folder", "name"), [("room-8-meshes", "model"), ("gauge-array", "hfg_slice")])
def test_slices_agree_with_fdsreader(real, monkeypatch, folder, name):
    fdsreader = pytest.importorskip("fdsreader")
    monkeypatch.setattr(fdsreader.settings, "ENABLE_CACHING", False)
    theirs = next(one for one in fdsreader.Simulation(str(DATA / "fds" / folder)).slices if one.quantity.unit == "C")
    ours = real.query(
        "SELECT piece, x_m, y_m, z_m, value FROM simulation_slice_values WHERE simulation = ? "
        "AND slice ILIKE '%temperature%' AND abs(time_s - ?) < 1e-3 ORDER BY ALL",
        [name, float(theirs.times[25])],
    )
    for piece, part in zip(ours.partition_by("piece"), theirs.subslices, strict=True):
        for axis, points_m in part.get_coordinates().items():
            np.testing.assert_allclose(piece[f"{axis}_m"].unique().sort(), points_m, atol=1e-5)
        gas = piece["value"].is_not_null().to_numpy()
        assert gas.mean() > 0.9
        np.testing.assert_array_equal(piece["value"].to_numpy()[gas], part.data[25].ravel()[gas])
        np.testing.assert_allclose(part.data[25].ravel()[~gas], 20, atol=0.01)
