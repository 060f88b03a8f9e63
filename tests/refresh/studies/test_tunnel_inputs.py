"""A tunnel's smoke and doses as they come through a workspace: a table, FDS's files, an evacuation export."""

import numpy as np
import pytest

from riskhouse import Workspace
from riskhouse.ingest.fds.synthetic import SampleDevice, SampleRun, SampleSlice
from tests.samples import put, said
from tests.samples.tunnels import TYPED_IN, WALKED, smoke_table

TIME_S = np.array([0.0, 300, 900])
FIRE_AT_M = 400


def co_ppm(time_s, x_m):
    return 1000 + time_s + 2 * x_m


def with_smoke(keys):
    return WALKED.replace('file = "smoke.csv"', keys)


def with_doses(name):
    return TYPED_IN.replace("[200, 300, 400]", "[200]").replace(
        "fatalities_by_spacing = { 200 = 12, 300 = 20, 400 = 40 }", f'doses_by_spacing = {{ 200 = "{name}" }}'
    )


def export(*doses):
    rows = (f'{t},{at},"p{at}",{t},"{"Tube" * (t == 0)}",{dose}\n' for t in (0, 9) for at, dose in enumerate(doses))
    return '"t","id","name","distance","location","*FED_TOTAL*"\n"s","","","m","",""\n' + "".join(rows)


RUN = f"fire_at_m = {FIRE_AT_M}, z_m = 2"
STUDIES = {
    "table": WALKED,
    "slice": with_smoke(f'simulation = "sliced", {RUN}, without = ["temperature_c"]'),
    "devices": with_smoke(f'simulation = "probed", {RUN}, along = "y", front = "-", series.co_ppm = "c*"'),
    "by-mass": with_smoke(f'simulation = "weighed", {RUN}'),
    "ceiling": with_smoke(f'simulation = "sliced", {RUN}'),
    "wrong-unit": with_smoke(f'simulation = "probed", {RUN}, along = "y", series.visibility_m = "c*"'),
    "absent": with_smoke(f'simulation = "later", {RUN}'),
    "counted": with_doses("doses"),
    "uncounted": with_doses("gaps"),
    "no-people": with_doses("sliced"),
}


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    workspace = Workspace.init(tmp_path_factory.mktemp("tunnel"))
    smoke_table((0, 900), (-400, 400), co_ppm=co_ppm).write_csv(workspace.path / "smoke.csv", separator=";")
    meshes = [(np.linspace(x, x + 400, 21), np.linspace(0, 6, 4), np.linspace(0, 6, 7)) for x in (0, 400)]
    slices = [
        SampleSlice(
            "co",
            "CARBON MONOXIDE VOLUME FRACTION",
            "mol/mol",
            (1, 2.0),
            lambda t, x, y, z: co_ppm(t, x - FIRE_AT_M) / 1e6 * z / 2,
        ),
        SampleSlice("hot", "TEMPERATURE", "C", (2, 5.0), lambda t, x, y, z: 90 + 0 * x),
    ]
    SampleRun("sliced", TIME_S, meshes=meshes, slices=slices).write(workspace.path / "inbox" / "sliced")
    probes = [SampleDevice(f"c{y}", "PROBE", "ppm", (1, y, 2), co_ppm(TIME_S, FIRE_AT_M - y)) for y in (0, 800)]
    SampleRun("probed", TIME_S, probes).write(workspace.path / "inbox" / "probed")
    by_mass = {x: co_ppm(TIME_S, x - FIRE_AT_M) / 1e6 * 28.01 / 28.97 for x in (0, 800)}
    weighed = [SampleDevice(f"m{x}", "CARBON MONOXIDE MASS FRACTION", "kg/kg", (x, 1, 2), by_mass[x]) for x in by_mass]
    SampleRun("weighed", TIME_S, weighed).write(workspace.path / "inbox" / "weighed")
    put(workspace, "inbox/doses.csv", export(0.05, 0.15, 0.25, 0.35, 0.9))
    put(workspace, "inbox/gaps.csv", export(0.5, ""))
    for name, text in STUDIES.items():
        put(workspace, f"studies/{name}.toml", text)
    return workspace, workspace.refresh()


@pytest.mark.parametrize("study", ["table", "slice", "devices", "by-mass"])
def test_the_same_smoke_gives_the_same_doses_whatever_its_form(refreshed, study):
    people = refreshed[0].query("FROM tunnel_doses WHERE study = ? ORDER BY person", [study])
    start_m, side = people["start_m"].to_numpy(), np.sign(people["start_m"].to_numpy())
    first, last = co_ppm(200, start_m), co_ppm(200 + (300 - abs(start_m)) / 1.2, 300 * side)
    assert people.height == 60
    np.testing.assert_allclose(
        people["dose"], 2.764e-5 / 60 * (last**2.036 - first**2.036) / 2.036 / (1 + 2.4 * side), rtol=1e-4
    )


def test_an_exports_doses_are_counted(refreshed):
    row = refreshed[0].query("FROM tunnel_accidents WHERE study = 'counted' AND cross_section = 'narrow'")
    assert row.select("basis", "fatalities", "highest_dose").row(0) == ("evacuation export", 2.11, 0.9)


@pytest.mark.parametrize(
    ("level", "study", "words"),
    [
        ("error", "ceiling", 'without = ["temperature_c"]'),
        ("error", "wrong-unit", 'in "ppm". It must be in m'),
        ("error", "uncounted", "gives no dose for p1"),
        ("error", "no-people", "has no occupants"),
        ("waiting", "absent", '"later"'),
        ("warning", "slice", "is synthetic"),
    ],
)
def test_what_cannot_be_used_is_said(refreshed, level, study, words):
    assert [line for line in said(refreshed[1], level).splitlines() if f"/{study}.toml" in line and words in line]
