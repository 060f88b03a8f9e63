"""Lines through a tunnel whose fields are linear, so that the true value is known everywhere."""

from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskhouse import Workspace
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.simulation_lines import line_of
from riskhouse.models.core.study.schema import SimulationUse
from riskhouse.refresh.studies.simulations import gather_simulations
from riskhouse.warehouse.reading import open_published
from tests.samples.simulations import CO, TUNNEL, field


@contextmanager
def loaded(folder, without=None):
    workspace = Workspace.init(folder)
    TUNNEL.write(folder / "inbox")
    if without:
        (folder / "inbox" / without).unlink()
    assert workspace.refresh().ok
    with open_published(folder / "warehouse.duckdb") as reader:
        study = SimpleNamespace(simulations=lambda: [SimulationUse("smoke", "tunnel")])
        yield gather_simulations(reader, study)["tunnel"]


@pytest.fixture(scope="module")
def tunnel(tmp_path_factory):
    with loaded(tmp_path_factory.mktemp("tunnel")) as run:
        yield run


def assert_true(line):
    assert (np.diff(line.position_m) > 0).all()
    expected = field(line.time_s[:, None], line.position_m, line.across_m, line.z_m)
    np.testing.assert_allclose(line.values, expected, rtol=1e-6)


@given(st.floats(0.25, 4.75), st.floats(1.5, 5.5))
def test_a_line_through_a_volume_is_interpolated_across_meshes(tunnel, z_m, y_m):
    line = line_of(tunnel, "PRESSURE", z_m, across_m=y_m)
    assert (line.z_m, line.across_m, line.unit, len(line.position_m), line.warnings) == (z_m, y_m, "Pa", 60, [])
    assert_true(line)


def test_lines_from_planes_and_from_devices(tunnel):
    side, plan, row = (line_of(tunnel, quantity, 1.6) for quantity in ("TEMPERATURE", "VISIBILITY", CO))
    assert [(line.z_m, line.across_m) for line in (side, plan, row)] == [(1.6, 3), (1.75, 3), (1.5, 3)]
    assert (side.position_m[[0, -1]].tolist(), row.position_m.tolist()) == ([0, 60], [0, 10, 30])
    assert "taken at z = 1.75 m" in plan.warnings[0]
    for line in (side, plan, row):
        assert_true(line)
    assert line_of(tunnel, "anything", 4, series=["co-*0-4"]).source == "3 devices, co-0-4 to co-30-4"
    assert line_of(tunnel, "VISIBILITY", 1.75, along="y", across_m=30).values[0, 0] == field(0, 30, 0.5, 1.75)


def test_an_absent_quantity_is_none_and_one_that_lies_elsewhere_is_refused(tunnel):
    assert line_of(tunnel, "OXYGEN VOLUME FRACTION", 1.5) is None
    with pytest.raises(StudyRefusedError, match=r"Choose a line that it has: z = 1\.75 m"):
        line_of(tunnel, "VISIBILITY", 4)


def test_an_obstruction_is_not_clean_air(tunnel):
    line = line_of(tunnel, "VISIBILITY", 1.75, across_m=0.5)
    assert line.position_m[np.isnan(line.values[0])].tolist() == [5, 7, 9]
    assert "from x = 5 to 9 m" in line.warnings[0]


def test_a_missing_mesh_is_a_gap(tmp_path):
    with loaded(tmp_path, without="tunnel_1_1.sf") as run:
        line = line_of(run, "TEMPERATURE", 1.5)
    assert np.isnan(np.interp([20.1, 30, 39.9], line.position_m, line.values[0])).all()


@pytest.mark.long
def test_a_large_run_is_thinned_and_keeps_its_extremes(tmp_path, monkeypatch):
    monkeypatch.setattr("riskhouse.ingest.fds.slices.MAX_KEPT_VALUES", 9_000)
    with loaded(tmp_path) as run:
        line = line_of(run, "TEMPERATURE", 1.5)
        kept = sum(piece.values.size for name in run.slices["slice"] for piece in run.read_slice(name))
    assert 4_500 < kept <= 9_000
    assert "thinned" in line.warnings[0]
    assert run.slices.filter(slice="all")["highest"].item() == field(45, 59, 5.5, 4.75)
    assert_true(line)


def test_a_line_that_ends_before_the_rest_of_its_run(tunnel):
    line = line_of(replace(tunnel, end_s=90, planned_end_s=90), "TEMPERATURE", 4)
    assert line.warnings == ["TEMPERATURE in tunnel ends at 45 s, before the rest of the run."]
