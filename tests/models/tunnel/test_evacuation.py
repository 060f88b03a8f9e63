"""People in smoke that is simple enough to work the answer out by hand."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskhouse.models.tunnel.evacuation.fatalities import equivalent_deaths
from riskhouse.models.tunnel.evacuation.speeds import times_through_door_s
from riskhouse.models.tunnel.smoke.fed import gas_dose_per_min, heat_dose_per_min
from tests.samples.trees import warnings_of
from tests.samples.tunnels import SCREENED, max_fatalities, run_tunnel, smoke_table

CO = smoke_table(co_ppm=1500)
CO_PER_S = 2.764e-5 * 1500**1.036 / 60
SEATS_M = np.arange(-59.0, 60, 2)
WALK_M = 300 - abs(SEATS_M)


def people(smoke=CO, **changes):
    return run_tunnel(smoke=smoke, **changes)["tunnel_doses"]


def test_everyone_walks_away_from_the_fire_to_the_first_passage():
    out = people()
    np.testing.assert_allclose(out["door_m"], 300 * np.sign(SEATS_M))
    np.testing.assert_allclose(out["out_s"], 200 + WALK_M / 1.2)
    np.testing.assert_allclose(out["dose"], CO_PER_S * WALK_M / 1.2)


def test_a_passage_beside_the_train_takes_only_those_who_come_to_it():
    out = people(train={"stop_offsets": 0.05})
    assert out.group_by("door_m").len().sort("door_m").rows() == [(-630, 15), (-30, 15), (570, 30)]


@pytest.mark.parametrize(("flow", "door_m"), [("to_front", -300), ("to_rear", 300)])
def test_against_the_flow_people_pass_the_fire(flow, door_m):
    out = people(outcome={"escape": "against_flow", "smoke": {"file": "smoke.csv", "flow": flow}})
    np.testing.assert_allclose(out["out_s"], 200 + abs(door_m - SEATS_M) / 1.2)


def test_the_dose_follows_smoke_that_changes_in_time_and_place():
    smoke = smoke_table(temperature_c=lambda t, x: 60 + t / 20 + x / 25)
    out = people(smoke, evacuation={"alighting_s": [3, 70]})
    assert (out["down_s"].min(), out["down_s"].max()) == (203, 270)
    side, down_s = np.sign(SEATS_M), out["down_s"].to_numpy()
    first_c, last_c = 60 + down_s / 20 + SEATS_M / 25, 60 + (down_s + WALK_M / 1.2) / 20 + side * 12
    integral = (last_c**4.4 - first_c**4.4) / 4.4 / (1 / 20 + side * 1.2 / 25)
    np.testing.assert_allclose(out["dose"], integral / 5e7 / 60, rtol=2e-4)


def test_the_higher_of_gas_and_heat_counts():
    out = people(smoke_table(co_ppm=1500, temperature_c=70, heat_flux_kw_per_m2=2.5))
    np.testing.assert_allclose(out["heat_dose"], 70**3.4 / 5e7 * WALK_M / 1.2 / 60)
    assert out["dose"].equals(out["gas_dose"])


@pytest.mark.parametrize(
    ("air", "law", "speed"),
    [
        ({"visibility_m": 3}, "fridolf", 1.2),
        ({"visibility_m": 1}, "fridolf", 1.2 - 0.68),
        ({"extinction_per_m": 1.5}, "fridolf", 1.2 - 0.34),
        ({"visibility_m": 0}, "fridolf", 0.3),
        ({"extinction_per_m": 4}, "frantzich_nilsson", 1.2 * (1 - 0.324)),
        ({"visibility_m": 0}, "frantzich_nilsson", 0.3),
    ],
)
def test_smoke_slows_people_down_to_a_floor(air, law, speed):
    out = people(smoke_table(**air), evacuation={"speed_in_smoke": law})
    np.testing.assert_allclose(out["arrival_s"], 200 + WALK_M / speed)


def test_a_crowd_walks_at_the_speed_of_its_density():
    """Two people a square metre, who all stand on the walkway at once. The rear of 600 m never feels the front."""
    tracks = run_tunnel(
        smoke=CO,
        spacings_m=[1900],
        train={"length_m": 1200, "passengers": 2400},
        evacuation={"walkway_width_m": 1},
    )["tunnel_tracks"]
    first_legs = tracks.group_by("person").agg(
        start=pl.col("x_m").first(), speed=(pl.col("x_m").diff() / pl.col("time_s").diff()).get(1)
    )
    inside = first_legs.filter(pl.col("start").abs().is_between(50, 500))
    assert inside.height > 10
    np.testing.assert_allclose(inside["speed"].abs(), 1.4 * (1 - 0.266 * 2), rtol=1e-3)


def test_a_narrow_door_makes_a_queue_whose_dose_counts():
    out = people(evacuation={"door_width_m": 0.3}).filter(pl.col("door_m") > 0)
    expected_s = 241 / 1.2 + np.arange(30)[::-1] / (1.33 * 0.3)
    np.testing.assert_allclose(out["out_s"], 200 + expected_s)
    np.testing.assert_allclose(out["dose"], CO_PER_S * expected_s)


@given(st.lists(st.floats(0, 100), min_size=1, max_size=30), st.floats(0.3, 3))
def test_the_queue_agrees_with_a_plain_loop(arrivals_s, width_m):
    expected_s = []
    for arrival_s in sorted(arrivals_s):
        expected_s.append(max(arrival_s, expected_s[-1] + 1 / (1.33 * width_m)) if expected_s else arrival_s)
    np.testing.assert_allclose(np.sort(times_through_door_s(np.array(arrivals_s), width_m)), expected_s)


def test_time_aboard_counts_only_on_request_and_is_otherwise_warned_of():
    assert "reaches the train before the alarm" in warnings_of(run_tunnel(smoke=CO))
    late = smoke_table(time_s=(0, 200, 210, 9000), co_ppm=lambda t, _: 1500 * (t > 200))
    assert "before the alarm" not in warnings_of(run_tunnel(smoke=late))
    aboard = run_tunnel(smoke=CO, outcome={"dose_aboard": True, "alighting_s": [0, 33]})
    assert "before the alarm" not in warnings_of(aboard)
    np.testing.assert_allclose(aboard["tunnel_doses"]["dose"], CO_PER_S * aboard["tunnel_doses"]["out_s"])


def test_both_weightings():
    dose = np.array([0.1, 0.11, 0.2, 0.21, 0.3, 0.31])
    assert equivalent_deaths(dose, "yoo").tolist() == [0, 0.01, 0.01, 0.1, 0.1, 1]
    assert equivalent_deaths(dose, "choi").tolist() == [0, 0.1, 0.1, 0.1, 0.1, 1]
    # A dose of 0.2 takes 267 m: 34 people walk further, and 26 less far.
    assert max_fatalities(run_tunnel(smoke=CO)) == 3.66
    for where in ({"weights": "choi"}, {"evacuation": {"weights": "choi"}}, {"outcome": {"weights": "choi"}}):
        assert max_fatalities(run_tunnel(smoke=CO, **where)) == 6


@pytest.mark.parametrize(
    ("dose", "name"),
    [
        *((gas_dose_per_min, name) for name in ("co_ppm", "co2_percent", "o2_percent", "hcn_ppm")),
        *((heat_dose_per_min, name) for name in ("temperature_c", "heat_flux_kw_per_m2")),
    ],
)
def test_an_unknown_quantity_gives_an_unknown_dose(dose, name):
    assert np.isnan(dose(**{name: np.array([np.nan])})).all()


def test_stops_and_fire_positions_share_the_frequency_and_not_each_others_results():
    crowded = {"evacuation": {"walkway_width_m": 0.6, "alighting_s": [0, 20]}, "smoke": CO}
    swept = run_tunnel(
        spacings_m=[100, 600], train={"stop_offsets": [0.1, 0.5]}, outcome={"fire_position": [0, 0.3, 1]}, **crowded
    )["tunnel_accidents"]
    np.testing.assert_allclose(swept["frequency_per_year"], 2e-4 / 6)
    for row in swept.iter_rows(named=True):
        alone = run_tunnel(
            spacings_m=[row["spacing_m"]],
            train={"stop_offsets": row["stop_offset"]},
            outcome={"fire_position": row["fire_position"]},
            **crowded,
        )["tunnel_accidents"].row(0, named=True)
        assert (alone["fatalities"], alone["last_out_s"]) == pytest.approx((row["fatalities"], row["last_out_s"]))


@pytest.mark.parametrize("air_speed", [0, 2])
def test_halving_the_time_step_moves_the_fatalities_by_under_two_percent(air_speed):
    coarse, fine = (
        run_tunnel(
            SCREENED,
            spacings_m=[400, 800],
            train={"passengers": 400, "stop_offsets": [0.1, 0.5]},
            evacuation={"alarm_s": 600, "alighting_s": [4, 140], "walkway_width_m": 1, "door_width_m": 0.8, **step},
            outcome={"smoke": {"air_speed_m_per_s": air_speed}},
        )["tunnel_accidents"]["fatalities"]
        for step in ({}, {"time_step_s": 1})
    )
    assert coarse.min() > 10
    np.testing.assert_allclose(fine, coarse, rtol=0.02)


STEADY = st.fixed_dictionaries(
    {
        "co_ppm": st.floats(600, 2500),
        "visibility_m": st.floats(0.5, 5),
        "alarm_s": st.floats(0, 500),
        "speed": st.floats(0.6, 1.6),
        "walkway_m": st.floats(0.5, 3),
        "door_m": st.floats(0.4, 2),
        "last_down_s": st.floats(0, 100),
        "aboard": st.booleans(),
    }
)


def fatalities_in_steady_smoke(co_ppm, visibility_m, alarm_s, speed, walkway_m, door_m, last_down_s, aboard):
    evacuation = {
        "alarm_s": alarm_s,
        "walking_speed_m_per_s": speed,
        "walkway_width_m": walkway_m,
        "door_width_m": door_m,
        "alighting_s": [0, last_down_s],
        "dose_aboard": aboard,
    }
    smoke = smoke_table(co_ppm=co_ppm, visibility_m=visibility_m)
    return max_fatalities(run_tunnel(smoke=smoke, spacings_m=[300], train={"passengers": 100}, evacuation=evacuation))


@pytest.mark.long
@settings(max_examples=20)
@given(STEADY, st.floats(1.01, 2))
def test_more_co_a_later_alarm_or_slower_walking_never_lowers_the_fatalities(case, factor):
    before = fatalities_in_steady_smoke(**case)
    for key, worse in (("co_ppm", factor), ("alarm_s", factor), ("speed", 1 / factor)):
        assert fatalities_in_steady_smoke(**{**case, key: case[key] * worse}) >= before, key
