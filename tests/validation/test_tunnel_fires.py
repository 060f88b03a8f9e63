"""The dose against other programs, and the built-in smoke against the Memorial Tunnel tests and Yoo et al. 2015."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from riskhouse import Workspace
from riskhouse.models.tunnel.dose import gas_dose_per_min, heat_dose_per_min
from riskhouse.models.tunnel.screening import Bore, screening_smoke
from riskhouse.models.tunnel.smoke_keys import Fire
from tests.samples import put
from tests.tunnel_samples import TYPED_IN

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
real_files = pytest.mark.skipif(not DATA.is_dir(), reason="the real files are not beside this checkout")

MEMORIAL = Bore(60, 7.9, 31)
LOOPS_M = {"303": 29.4, "302": 66.2, "301": 107.8, "202": 218.6}
TESTS = {
    # Window in s; MW, m³/s and ambient °C; °C at each loop over all thermocouples, and over those at 1.1 to 2.4 m.
    "606A": ((600, 1200), (9.4, 102.8, 5.3), [77.5, 72.2, 65.5, 50.1], [40.0, 42.8, 41.0, 41.2]),
    "610": ((300, 800), (51.1, 163.3, 4.1), [277.6, 238.7, 214.5, 164.2], [183.6, 153.3, 154.3, 146.0]),
    "615B": ((450, 850), (100.7, 160.6, 7.5), [495.1, 454.9, 394.3, 295.7], [350.0, 391.2, 327.8, 277.8]),
}


@pytest.mark.parametrize(
    ("gases", "seconds", "dose", "within"),
    [
        ((3241.86, 3.430594, 9.772709), 100, 0.5994, 1e-4),  # FDS's verification suite
        ((1000, 0, 20.9), 60, 0.0354436, 2e-6),  # this and the next two: pyfds-evac
        ((1000, 2, 18), 60, 0.0554029, 2e-6),
        ((5000, 5, 12), 60, 0.542307, 2e-6),
    ],
)
def test_the_dose_of_gases(gases, seconds, dose, within):
    assert gas_dose_per_min(*gases) * seconds / 60 == pytest.approx(dose, rel=within)


def test_cyanide_and_heat_worked_by_hand():
    assert gas_dose_per_min(hcn_ppm=129) == pytest.approx(20.0855 / 220 - 0.0045, rel=1e-5)
    assert heat_dose_per_min(100, 10) == pytest.approx(0.126191 + 2.137962, rel=1e-6)


def errors(name, conditions, measured_c):
    """The model's temperature rise over the measured one, less 1."""
    peak_mw, flow_m3_per_s, ambient_c = conditions
    fire = Fire(peak_mw=peak_mw, growth_mw_per_min2=1e6, ambient_c=ambient_c)
    field = screening_smoke(fire, MEMORIAL, flow_m3_per_s / 60, 300, 900).fields[name]
    rise_c = field.on(np.array([900.0]), np.array(list(LOOPS_M.values())))[0] - ambient_c
    return rise_c / (np.array(measured_c) - ambient_c) - 1


@pytest.mark.parametrize("test", TESTS)
def test_temperatures_in_the_memorial_tunnel(test):
    _, conditions, mean_c, breathed_c = TESTS[test]
    assert abs(errors("mean_temperature_c", conditions, mean_c)).max() < 0.25
    at_head_height = errors("temperature_c", conditions, breathed_c)
    assert at_head_height.min() > -0.1 and at_head_height.max() < 0.35


def test_a_memorial_test_that_had_no_part_in_the_constants():
    """607: fire and flow over 800-1100 s, temperatures at 1022.5 s. Its air holds more heat than the fire's figure."""
    conditions = (13.27, 137.0, 5.8)
    assert errors("mean_temperature_c", conditions, [127.3, 116.2, 104.5, 75.5]).min() > -0.45
    assert errors("temperature_c", conditions, [56.8, 47.2, 49.6, 53.0]).min() > -0.1


DRAUGHT_LOOPS_M = {"208": 169.2, "209": 274.6, "211": 384.7, "213": 489.8, "214": 595.6}
DRAUGHTS = {
    # Before the fans started, from 15 s until the first time here; MW and m³/s; when the front had passed the first
    # loop and the last, midway between two readings; each loop's rise in K at 1.1 to 2.4 m.
    "606A": (239, (5.13, 61.4), (44.5, 224), [4.3, 5.5, 5.3, 2.9, 5.3]),
    "615B": (136, (27.05, 74.9), (10.25, 121.25), [24.3, 19.6, 21.6, 19.4, 3.2]),
}


@pytest.mark.parametrize("test", DRAUGHTS)
def test_the_front_in_the_memorial_tunnels_natural_draught(test):
    until_s, (peak_mw, flow_m3_per_s), (first_s, last_s), breathed_k = DRAUGHTS[test]
    fire = Fire(peak_mw=peak_mw, growth_mw_per_min2=1e6, ambient_c=7)
    field = screening_smoke(fire, MEMORIAL, flow_m3_per_s / 60, 700, 400).fields["temperature_c"]
    rise_k = field.on(np.arange(400.0), np.array(list(DRAUGHT_LOOPS_M.values()))) - 7
    arrival_s = (rise_k > 0.01).argmax(axis=0)
    assert arrival_s[-1] - arrival_s[0] == pytest.approx(last_s - first_s, rel=0.1)
    assert (rise_k[until_s, :2] > breathed_k[:2]).all()


@real_files
@pytest.mark.parametrize("test", DRAUGHTS)
def test_the_figures_of_the_draught_are_those_of_the_files(test):
    until_s, conditions, passed_s, breathed_k = DRAUGHTS[test]
    heat, flow, temperatures = (_memorial(kind, test, (0, until_s)) for kind in ("HRR", "QP", "TP"))
    found = (heat[2:]["Based On Efficiency"].mean() / 1e3, flow[2:]["Loop 209"].mean())
    assert found == pytest.approx(conditions, abs=0.06)
    for loop, moment_s in zip(("208", "214"), passed_s, strict=True):
        hottest_c = temperatures.select(pl.max_horizontal(f"^.*{loop}[A-H]$")).to_series()
        assert temperatures["Time"][(hottest_c > hottest_c[0] + 2).arg_max() - 1 :][:2].mean() == moment_s
    low_c = temperatures.select(pl.mean_horizontal(f"^.*{loop}[BC]$").alias(loop) for loop in DRAUGHT_LOOPS_M)
    assert (low_c[-1] - low_c[0]).row(0) == pytest.approx(breathed_k, abs=0.11)


def _memorial(kind, test, window_s):
    rows = pl.read_csv(DATA / "memorial-tunnel" / f"{kind}{test}.csv", skip_rows_after_header=1)
    return rows.filter(pl.col("Time").is_between(*window_s))


@real_files
@pytest.mark.parametrize("test", TESTS)
def test_the_memorial_figures_are_those_of_the_files(test):
    window_s, conditions, mean_c, breathed_c = TESTS[test]
    heat, flow, temperatures = (_memorial(kind, test, window_s).mean() for kind in ("HRR", "QP", "TP"))

    def mean(loop, levels="A-H"):
        return temperatures.select(pl.mean_horizontal(f"^.*{loop}[{levels}]$")).item()

    found = (heat["Based On Efficiency"].item() / 1e3, -flow["Loop 209"].item(), mean("213"))
    assert found == pytest.approx(conditions, abs=0.06)
    assert [mean(loop) for loop in LOOPS_M] == pytest.approx(mean_c, abs=0.06)
    assert [mean(loop, "BC") for loop in LOOPS_M] == pytest.approx(breathed_c, abs=0.06)


@pytest.mark.parametrize(("area_m2", "mixed_ppm", "fds_ppm"), [(57, 315, 373), (50.4, 357, 350), (97, 185, 192)])
def test_co_far_downwind_of_yoos_fire(area_m2, mixed_ppm, fds_ppm):
    smoke = screening_smoke(Fire(peak_mw=15, growth_mw_per_min2=1), Bore(area_m2, 8, 30), 2.5, 1000, 1500)
    co_ppm = smoke.fields["co_ppm"].on(np.array([1500.0]), np.array([900.0])).item()
    assert co_ppm == pytest.approx(mixed_ppm, rel=0.01)
    assert co_ppm == pytest.approx(fds_ppm, rel=0.16)


def test_the_demo_has_the_papers_traffic_and_the_corrected_frequency(demo):
    paths = demo.query("FROM event_tree_outcomes WHERE study = 'mokpo-jeju'")
    assert paths["frequency_per_year"].sum() == pytest.approx(7.05e-2, rel=1e-3)
    accidents = demo.query("FROM tunnel_accidents WHERE study = 'mokpo-jeju'")
    options = accidents.group_by("cross_section", "spacing_m").agg(
        pl.col("frequency_per_year").sum(), pl.col("fire_position").n_unique()
    )
    assert options["fire_position"].to_list() == [6] * 18
    np.testing.assert_allclose(options["frequency_per_year"], 1.46e-3, rtol=2e-3)


@real_files
def test_the_doses_of_a_real_export(tmp_path):
    workspace = Workspace.init(tmp_path)
    (file,) = (DATA / "evacuation").glob("*.csv")
    tolls = "fatalities_by_spacing = { 200 = 12, 300 = 20, 400 = 40 }"
    text = TYPED_IN.replace("[200, 300, 400]", "[200]").replace(tolls, f'doses_by_spacing.200 = "{file.stem}"')
    put(workspace, "studies/tunnel.toml", text)
    assert workspace.ingest(file).ok
    counted = workspace.query("SELECT fatalities, highest_dose FROM tunnel_accidents WHERE cross_section = 'narrow'")
    assert counted.row(0) == (1.01, 0.380298)
    assert workspace.query("FROM study_warnings WHERE warning LIKE '%breaks off%'").height
