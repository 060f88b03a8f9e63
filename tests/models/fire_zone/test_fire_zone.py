"""Expected values are Han et al.'s, the FDS validation guide's, or worked here with SciPy."""

import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from riskhouse.messages import codes_in
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.simulation import Samples, Simulation
from tests.samples import run_study

START = 'kind = "fire_zone"\n'
ROOM = "room = { length_m = 31, width_m = 21, height_m = 7.6 }\n"
FUEL = """[fuel]
volume_l = 40
density_kg_per_m3 = 760
heat_of_combustion_kj_per_kg = 46000
burning_rate_kg_per_m2_s = 0.039
k_beta_per_m = 0.7
"""
TIME_S = np.arange(0.0, 101)
PULSE = np.sin(np.pi * TIME_S / 100)


def section(header, **keys):
    return f"[[{header}]]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items() if value is not None)


def scenario(name="a", area=None, temperature=None, flux=None, **keys):
    peaks = {"peak_temperature_c": temperature, "peak_heat_flux_kw_per_m2": flux}
    return section("scenario", name=name, pool_area_m2=area, **peaks, **keys)


def simulation(name="run", **series):
    """Each series is a quantity, a unit and values."""
    rows = [
        {"series": device, "device_id": device, "kind": "devices", "quantity": quantity, "unit": unit}
        | {"x_m": 0.0, "y_m": 0.0, "z_m": 0.0, "peak": np.nanmax(values), "peak_time_s": TIME_S[np.nanargmax(values)]}
        | {"end_s": TIME_S[-1], "missing_samples": int(np.isnan(values).sum())}
        for device, (quantity, unit, values) in series.items()
    ]
    return Simulation(
        name,
        pl.DataFrame(rows, schema_overrides={"quantity": pl.String}),
        read_series=lambda names: {device: Samples(TIME_S, series[device][2]) for device in names},
        end_s=TIME_S[-1],
    )


def run(text, *runs):
    return run_study(START + text, Inputs(simulations={one.name: one for one in runs}))


def warnings(tables):
    return "\n".join(tables["study_warnings"]["warning"])


def damage(tables, quantity, target="unqualified"):
    return tables["damage_probabilities"].filter(quantity=quantity, target=target).row(0, named=True)


def test_the_papers_design_fires():
    tables = run(ROOM + FUEL + "".join(scenario(f"{area} m2", area) for area in (1, 2, 4, 8)))
    fires = tables["design_fires"]
    assert fires["fuel_limited"].to_list() == [False, False, False, True]
    assert fires["in_validation_range"].all()
    d_star_m = (fires["peak_kw"][0] / (1.204 * 1.005 * 293.15 * 9.81**0.5)) ** 0.4
    assert fires.select("coarse_cell_m", "fine_cell_m").row(0) == pytest.approx((d_star_m / 10, d_star_m / 20))
    assert "were not made" in warnings(tables)


@given(st.floats(0.01, 500), st.floats(0.1, 1e5))
def test_the_fds_lines_burn_exactly_the_fuel(area_m2, volume_l):
    fire = run(FUEL.replace("= 40", f"= {volume_l}") + scenario("it's / 화재", area_m2))["design_fires"]
    lines = fire["fds_lines"].item()
    time_s, share = np.array(re.findall(r"&RAMP ID='fire1_it_s', T=(\S+), F=(\S+) /", lines), float).T
    peak_kw = float(re.search(r"HRRPUA=(\S+), RAMP_Q='fire1_it_s'", lines)[1]) * area_m2
    assert (np.diff(time_s) > 0).all()
    assert (share[0], share.max(), share[-1]) == (0, 1, 0)
    assert np.trapezoid(share * peak_kw, time_s) == pytest.approx(volume_l * 0.76 * 46_000, rel=0.003)
    assert share[10] * peak_kw == pytest.approx(0.1876 * time_s[10] ** 2, rel=0.003)


@pytest.mark.parametrize(
    ("room", "area", "within"), [("", 1, None), ("", 100, False), (ROOM.replace("7.6", "2"), 1, False)]
)
def test_a_fire_that_is_not_known_to_be_in_the_validation_range(room, area, within):
    tables = run(room + FUEL + scenario(area=area))
    assert tables["design_fires"]["in_validation_range"].item() is within
    assert ("outside the range" if within is False else "not checked in full") in warnings(tables)


@pytest.mark.parametrize(("powers", "expected"), [("han", (0.86, 1.06, 0.82)), ("nureg-1824", (2 / 3, 4 / 3, 2 / 3))])
def test_probabilities_of_each_quantity(powers, expected):
    tables = run(
        f"uncertainty.powers = '{powers}'\n" + scenario(temperature=219, flux=3.8, peak_layer_temperature_c=200)
    )
    cases = {
        "temperature": (199, 198, 1.02, 0.13),
        "heat_flux": (3.8, 5, 0.85, 0.22),
        "layer_temperature": (180, 198, 1.03, 0.07),
    }
    for (quantity, (rise, limit, bias, scatter)), power in zip(cases.items(), expected, strict=True):
        mean = rise * (1 + 0.15 * power) / bias
        assert damage(tables, quantity)["probability"] == pytest.approx(norm.sf(limit, mean, scatter * mean))
    assert "table 5" in tables["study_parameters"].filter(key="uncertainty.heat_flux.power")["default_source"].item()


@given(st.lists(st.tuples(st.integers(1, 5), st.sampled_from([0, 1, 1, 1, 9, None])), min_size=1, max_size=8))
def test_the_pool_limit_stops_below_the_first_harmful_or_unknown_scenario(cases):
    tables = run("".join(scenario(str(at), area, 50, flux) for at, (area, flux) in enumerate(cases)))
    safe = [area for area, _ in cases if all(flux in (0, 1) for other, flux in cases if other <= area)]
    assert tables["pool_limits"]["max_pool_area_m2"].to_list() == [max(safe, default=None)] * 2


def test_a_peak_is_the_highest_of_the_matching_series():
    gauges = {name: ("GAUGE HEAT FLUX", "kW/m2", top * PULSE) for name, top in (("g[1]a", 2), ("g[1]b", 3), ("g1c", 9))}
    tables = run(scenario(simulation="run", heat_flux_series="g[1]*"), simulation(**gauges))
    row = damage(tables, "heat_flux")
    assert (row["predicted"], row["series"], row["peak_time_s"]) == (3, "g[1]b", 50)
    assert "series" not in warnings(tables)


def test_a_nan_neither_hides_the_peak_nor_passes_as_safe():
    values = np.where(TIME_S == 3, np.nan, PULSE)
    tables = run(
        scenario("a", 1, 30, simulation="run", heat_flux_series="g"), simulation(g=("GAUGE HEAT FLUX", "kW/m2", values))
    )
    assert (damage(tables, "heat_flux")["predicted"], damage(tables, "heat_flux")["outcome"]) == (1, "unknown")
    assert tables["pool_limits"]["max_pool_area_m2"].is_null().all()
    assert "lacks samples" in warnings(tables)


@pytest.mark.parametrize(
    ("key", "series", "words"),
    [
        ("heat_flux_series", ("NET HEAT FLUX", "kW/m2", PULSE), "less than half"),
        ("heat_flux_series", (None, "kW/m2", PULSE), "not known whether"),
        ("heat_flux_series", ("GAUGE HEAT FLUX", "kW/m2", TIME_S / 100), "still rising"),
        ("heat_flux_series", ("GAUGE HEAT FLUX", "kW/m2", -PULSE - 1), "never rises"),
        ("temperature_series", ("WALL TEMPERATURE", "C", 31 + PULSE), "ambient of 31"),
        ("temperature_series", ("TEMPERATURE", "C", 20 + PULSE), "a target's temperature"),
    ],
)
def test_a_doubtful_series_is_warned_of(key, series, words):
    assert words in warnings(run(scenario(simulation="run", **{key: "d"}), simulation(d=series)))


def test_a_run_of_another_fire_is_warned_of():
    devices = {"g": ("GAUGE HEAT FLUX", "kW/m2", PULSE), "HRR": ("HRR", "kW", np.minimum(20 * TIME_S, 980))}
    for area, warned in ((1, False), (2, True)):
        tables = run(FUEL + scenario(area=area, simulation="run", heat_flux_series="g"), simulation(**devices))
        assert ("right run" in warnings(tables)) == warned


def test_the_power_is_derived_from_runs_at_two_heat_releases():
    runs = [
        simulation(name, g=("GAUGE HEAT FLUX", "kW/m2", size**1.2 * PULSE), HRR=("HRR", "kW", 500 * size * PULSE))
        for name, size in (("base", 1), ("more", 1.15))
    ]
    text = section("sensitivity", simulation="base", heat_flux_series="g", peak_temperature_c=120)
    text += section("sensitivity", simulation="more", heat_flux_series="g", peak_temperature_c=20 + 100 * 1.15**0.7)
    tables = run(text + scenario(temperature=100, flux=3.8), *runs)
    assert [damage(tables, name)["power"] for name in ("heat_flux", "temperature")] == pytest.approx([1.2, 0.7])
    assert damage(tables, "heat_flux")["mean"] == pytest.approx(3.8 * 1.18 / 0.85)


def test_near_matches_of_a_pattern_among_many_long_names():
    names = [f"{row}-z-0p05-{number}" for row in ("floor", "rhf01") for number in range(20)]
    with pytest.raises(StudyRefusedError, match='The nearest are "rhf01-z-0p05-0"'):
        simulation(**dict.fromkeys(names, (None, "C", PULSE))).matching(["rhf02-*"], "key")


def typed_runs(*pairs):
    return (
        "".join(section("sensitivity", heat_release_kw=kw, peak_temperature_c=peak) for kw, peak in pairs) + scenario()
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (scenario(simulation="run", heat_flux_series="gage-*"), 'matches "gage-\\*". Did you mean "gauge-1"'),
        (scenario(simulation="run", temperature_series="gauge-1"), 'gauge-1 is in "kW/m2"'),
        (scenario(heat_flux_series="g"), "needs a simulation"),
        (scenario(simulation="run"), "nothing is read"),
        (scenario(flux=1, simulation="run", heat_flux_series="g"), "does not go with"),
        (scenario(temperature=5), "below ambient_c"),
        (scenario() * 2, "twice"),
        (ROOM + scenario(area=700), "more than the room's floor"),
        (FUEL.replace("46000", "46") + scenario(), "heat_of_combustion_kj_per_kg must be at least"),
        (section("target", name="t", damage_temperature_c=20, damage_heat_flux_kw_per_m2=5) + scenario(), "not above"),
        (scenario() + "published = [{ target = 'qualifed' }]", 'Did you mean "qualified"'),
        (typed_runs((100, 50), (101, 60)), "too close"),
        (typed_runs((100, 60), (115, 50)), "falls as the heat release rises"),
        (typed_runs((100, 60), (115, None)), r"sensitivity\[2\] has no temperature"),
        ("uncertainty.temperature.power = 1\n" + typed_runs((100, 50), (115, 55)), "give it too"),
        (section("sensitivity", simulation="run", heat_flux_series="gauge-1") * 2 + scenario(), "has no heat release"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(StudyRefusedError, match=words):
        run(text, simulation(**{"gauge-1": ("GAUGE HEAT FLUX", "kW/m2", PULSE)}))


@pytest.mark.parametrize(
    ("late", "is_rising"),
    [
        (20 + 60 * (TIME_S / 100) ** 4, True),
        (20 + 15 * TIME_S / 100, False),
        (np.append(np.full(100, 20.0), 35), True),
    ],
)
def test_a_low_series_that_could_pass_the_peak_makes_the_limit_provisional(late, is_rising):
    one = simulation(T1=("WALL TEMPERATURE", "C", 20 + 100 * PULSE), T2=("WALL TEMPERATURE", "C", late))
    tables = run(scenario(area=1, flux=1, simulation="run", temperature_series="T*"), one)
    assert ("T2 is still rising" in warnings(tables), tables["pool_limits"]["provisional"][1]) == (is_rising,) * 2


def test_a_series_that_ends_before_the_rest_of_its_run():
    longer = replace(simulation(T=("WALL TEMPERATURE", "C", 20 + PULSE)), end_s=600)
    assert "ended early, at 100 s" in warnings(run(scenario(simulation="run", temperature_series="T"), longer))


@pytest.mark.parametrize("kind", ["NET HEAT FLUX", "CONVECTIVE HEAT FLUX GAUGE", "GAUGE HEAT FLUX"])
def test_a_limit_that_rests_on_a_part_of_the_flux_is_provisional(kind):
    text = scenario(area=1, temperature=50, simulation="run", heat_flux_series="q")
    limits = run(text, simulation(q=(kind, "kW/m2", PULSE)))["pool_limits"]
    assert limits.select("max_pool_area_m2", "provisional").row(0) == (1, kind != "GAUGE HEAT FLUX")


@pytest.mark.parametrize("area", [1, 2])
def test_two_pools_that_name_one_run(area):
    text = "".join(scenario(*one, simulation="run", heat_flux_series="q") for one in (("a", 1), ("b", area)))
    tables = run(text, simulation(q=("GAUGE HEAT FLUX", "kW/m2", PULSE)))
    assert ("different pools and the same simulation" in warnings(tables)) == (area == 2)


@pytest.mark.parametrize("x_m", [0.0, None])
def test_a_net_flux_is_excused_only_by_a_gauge_that_is_known_to_stand_at_its_place(x_m):
    both = simulation(gauge=(None, "kW/m2", 2 * PULSE), net=(None, "kW/m2", PULSE))
    both = replace(both, series=both.series.with_columns(x_m=pl.lit(x_m, pl.Float64)))
    tables = run(scenario(simulation="run", heat_flux_series="*"), both)
    assert ("net of run measures NET" in warnings(tables)) == (x_m is None)


def codes(tables):
    return [list(codes_in(message)) for message in tables.messages]


def test_the_reason_of_a_pool_limit_keeps_its_codes():
    tables = run(scenario(area=1, temperature=900, flux=0))
    assert ["fire_zone.limit.damage", "fire_zone.quantity.temperature"] in codes(tables)


def test_a_warning_about_a_device_has_a_code_for_each_part():
    net = simulation(tray_net=(None, "kW/m2", PULSE))
    tables = run(scenario(temperature=50, simulation="run", heat_flux_series="tray_net"), net)
    assert [
        "fire_zone.other_quantity",
        "fire_zone.device.net_by_name",
        "fire_zone.threshold_for.incident_flux",
        "fire_zone.device.net_is_less",
    ] in codes(tables)
