"""Folders in which a part of a run is missing, or a part of another is left over."""

from dataclasses import replace

import numpy as np
import pytest

from riskhouse.ingest.fds.folder import find_runs, is_by_product
from riskhouse.ingest.fds.run import read_run
from riskhouse.ingest.fds.run_file import RunFile
from riskhouse.ingest.fds.synthetic import SampleRun, SampleSlice
from riskhouse.messages import codes_in
from tests.ingest.fds.samples import OCCUPANTS

INPUT = """&HEAD CHID='x' /
&DEVC ID='A' /
&DEVC ID='B' /
&DEVC ID='timer', OUTPUT=.FALSE. /
&DEVC ID='profile', XBP=0,1,0,0,0,0, POINTS=5 /
"""


def devices(name):
    return f"s,C\nTime,{name}\n0,20\n1,30\n"


def read(folder, **texts):
    for name, text in texts.items():
        (folder / ".".join(name.rsplit("_", 1))).write_text(text)
    (found,) = find_runs(folder, list(folder.iterdir()))
    return read_run([RunFile(path.name, content, path, path.stat().st_size) for path, content in found.files.items()])


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"x_fds": INPUT, "x_1_devc_csv": devices("A")}, "no device file holds: B. "),
        ({f"x_{part}_devc_csv": devices(f"T{part}") for part in (1, 2, 4)}, "part 3 is not"),
        ({f"x_{part}_devc_csv": devices("T") for part in (1, 2)}, "separate runs"),
    ],
)
def test_a_missing_or_doubtful_part_is_named(tmp_path, texts, words):
    assert words in " ".join(read(tmp_path, **texts).warnings)


def test_a_whole_run_has_no_warning_whatever_its_comments_are_written_in(tmp_path):
    (tmp_path / "x.fds").write_bytes("Насосная, кабели\n".encode("cp1251") + INPUT.encode())
    run = read(tmp_path, x_1_devc_csv=devices("A"), x_2_devc_csv=devices("B"))
    assert (run.warnings, run.facts["ambient_c"]) == ([], 20)


def test_the_smv_file_says_which_device_files_count(tmp_path):
    written = "".join(f"CSVF\n devc\n x_{part}_devc.csv\n" for part in (1, 2))
    parts = {"x_1_devc_csv": devices("A"), "x_2_devc_csv": devices("B"), "x_devc_csv": devices("A")}
    run = read(tmp_path, x_smv=written, **parts)
    assert run.series["file"].to_list() == ["x_1_devc.csv", "x_2_devc.csv"]
    assert "as another run's: x_devc.csv" in run.warnings[0]


def test_an_evacuation_does_not_lengthen_the_fire(tmp_path):
    assert read(tmp_path, x_devc_csv=devices("A"), x_csv=OCCUPANTS).facts["end_s"] == 1


TUNNEL = SampleRun(
    "tunnel",
    np.arange(0.0, 50, 5),
    meshes=[(np.linspace(start_m, start_m + 20, 11), np.arange(7.0), np.arange(6.0)) for start_m in (20, 0, 40)],
    slices=[
        SampleSlice("side", "TEMPERATURE", "C", (1, 3), lambda t, x, y, z: 20 + t + x),
        SampleSlice("all", "PRESSURE", "Pa", None, lambda t, x, y, z: y + z, cell_centred=True),
    ],
)


@pytest.mark.parametrize(
    ("other", "meshes_and_frames", "words"),
    [
        (replace(TUNNEL, time_s=TUNNEL.time_s * 2), (3, 1), "other times in some meshes from frame 2"),
        (replace(TUNNEL, slices=TUNNEL.slices[::-1]), (2, 10), "holds PRESSURE where the .smv file says TEMPERATURE"),
    ],
)
def test_a_slice_file_of_another_run_is_not_joined_in(tmp_path, other, meshes_and_frames, words):
    TUNNEL.write(tmp_path / "run")
    other.write(tmp_path / "other")
    (tmp_path / "other" / "tunnel_2_1.sf").replace(tmp_path / "run" / "tunnel_2_1.sf")
    run = read(tmp_path / "run")
    assert [(len(plan.pieces), plan.frames) for plan in run.slices if plan.name == "side"] == [meshes_and_frames]
    assert words in run.warnings[0]
    assert {"fds.slice.times_differ", "fds.slice.other_quantity"} & {*codes_in(run.warnings[0])}


@pytest.mark.parametrize(
    ("given", "planned_end_s"),
    [
        ("&TIME T_END=600 /\n&MISC RESTART=.TRUE. /", 600),
        ("&TIME T_END=600, TIME_SHRINK_FACTOR=2. /", 600),
        ("&TIME T_END=600 /", 300),  # edited since the run
        ("&MISC RESTART=T /", 300),
    ],
)
def test_the_planned_end_after_a_restart_or_in_shrunk_time(tmp_path, given, planned_end_s):
    run = read(tmp_path, x_fds=given, x_smv="TIMES\n 0.0 300.0\n", x_devc_csv=devices("A"))
    assert run.facts["planned_end_s"] == planned_end_s


@pytest.mark.parametrize("ending", ["tga", "cvode_substeps", "hist", "water_drops_cdf", "uvw_t1_m2"])
def test_other_tables_of_fds_are_neither_runs_nor_data(tmp_path, ending):
    assert read(tmp_path, a_b_devc_csv=devices("A"), **{f"a_b_{ending}_csv": devices("B")}).series.height == 1
    assert is_by_product(tmp_path / f"a_b_{ending}.csv", ["a_b"], in_folder_of_run=True)
    assert not is_by_product(tmp_path / f"depot_{ending}.csv", ["a_b"], in_folder_of_run=True)


def test_a_terrain_slice_is_named_as_one(tmp_path):
    run = read(tmp_path, x_smv="SLCT 1 2.0\n x_1_1.sf\n", x_1_1_sf="", x_devc_csv=devices("A"))
    assert [text for text in run.warnings if ".sf" in text] == ["terrain and geometry slices are not read: x_1_1.sf."]
