"""One geometry for many frequencies."""

import tomllib

import numpy as np
import pytest
import shapely

from riskhouse.models.core.inputs import Inputs
from riskhouse.models.pipeline.compute import main_results
from riskhouse.models.pipeline.frequency.failure_frequencies import base_frequencies, ignited_per_km_year
from riskhouse.models.pipeline.geometry import geometry_of
from riskhouse.models.pipeline.sampling import batch_evaluation
from riskhouse.models.studies import parse_study
from tests.models.pipeline import brute_force
from tests.samples import run_study

BEND = [[0, 0], [1500, 0], [1900, 900]]
SIZES = ("diameter_mm = 20", "diameter_fraction = 0.5", "diameter_fraction = 1")
PLACES = [(300, 3, 25), (350, -6, 14), (1400, 150, 400), (1800, 500, 40), (2100, 900, 1500)]


def text_of(frequencies, top="", places=PLACES):
    holes = "".join(
        f'[[hole]]\nname = "{at}"\n{size}\nfrequency_per_km_year = {frequency}\n'
        for at, (size, frequency) in enumerate(zip(SIZES, frequencies, strict=True))
    )
    receptors = "".join(
        f'[[receptor]]\nname = "{at}"\nx_m = {x}\ny_m = {y}\npeople = {people}\n'
        for at, (x, y, people) in enumerate(places)
    )
    return (
        f'kind = "pipeline"\ndiameter_mm = 762\npressure_bar = 70\nroute.points_m = {BEND}\n{top}\n{holes}{receptors}'
    )


def study_of(frequencies, top='criteria = ["nl-pipeline", "hong-kong"]'):
    return parse_study(tomllib.loads(text_of(frequencies, top)))


@pytest.mark.parametrize(
    "blocks", [pytest.param(3, marks=pytest.mark.long), 40, pytest.param(10**6, marks=pytest.mark.long)]
)
def test_many_frequencies_at_once_give_what_each_study_gives(blocks, monkeypatch):
    monkeypatch.setattr(batch_evaluation, "_MOST_BLOCKS", blocks)
    frequencies = 10 ** np.random.default_rng(0).uniform([-6, -9, -9], [-2, -6, -6], (12, 3))
    frequencies[0, 1:] = 0
    studies, n = [study_of(row) for row in frequencies.tolist()], np.array([1.0, 10, 100])
    geometry, criteria = geometry_of(studies[0], Inputs()), studies[0].all_criteria()
    ignited = np.array([ignited_per_km_year(study, base_frequencies(study, Inputs())[0]) for study in studies])
    curves = {
        "route": batch_evaluation.route_curves(geometry, ignited, n, criteria),
        "worst_km": batch_evaluation.worst_km_curves(geometry, ignited, n, criteria),
    }
    distances = batch_evaluation.safety_distances(geometry, ignited, [0])
    starts_km = set()
    for at, study in enumerate(studies):
        tables = {
            table.name: table.frame(rows) for table, rows in main_results(study, Inputs(), geometry).tables.items()
        }
        assert distances[at, 0] == pytest.approx(tables["safety_distances"]["distance_m"].to_list(), abs=0.1)
        for row in tables["verdicts"].to_dicts():
            own, line = curves[row["subject"]], [one.name for one in criteria].index(row["criterion"])
            assert own.ratio[at, line] == pytest.approx(row["ratio"])
            assert own.intolerable[at, line] == (row["verdict"] == "intolerable")
            if line == 0 or row["subject"] == "route":
                assert own.expected_fatalities_per_year[at] == pytest.approx(row["expected_fatalities_per_year"])
        for subject, own in curves.items():
            steps = tables["fn_curves"].filter(subject=subject)
            stored = [steps.filter(steps["n"] >= least)["frequency_per_year"].max() or 0 for least in n]
            assert own.frequency_per_year[at] == pytest.approx(stored, rel=1e-9, abs=1e-20)
        starts_km.add(round(tables["worst_kilometres"]["start_km"][0]))
    assert len(starts_km) > 1


def test_a_geometry_serves_other_frequencies_but_not_another_pipe():
    geometry = geometry_of(study_of([1e-4] * 3), Inputs())
    assert geometry.serves(study_of([1e-3, 0, 1e-6], "frequency_factor = 3"))
    assert not geometry.serves(study_of([1e-4] * 3, "supply_distance_km = 5"))
    assert not geometry.serves(study_of([1e-4] * 3, "presence.day_share = 0.3"))


@pytest.mark.parametrize("frequencies", [(1e-2, 1e-8, 0), (1e-3, 1e-6, 1e-7), (0, 1e-4, 1e-9), (1e-6, 0, 1e-2)])
def test_the_same_grids_give_true_contours_for_any_mix_of_holes(frequencies, monkeypatch):
    tables = run_study(text_of(frequencies, places=[]))
    monkeypatch.setattr(brute_force, "FAILURES_PER_M_YEAR", np.array(frequencies) / 1000)
    for (level,), rows in tables["risk_contours"].group_by("risk_per_year"):
        area = shapely.MultiPolygon(list(shapely.from_geojson(rows["geojson"].to_numpy())))
        for outward_m in (-1, 1):
            rim = area.buffer(outward_m).boundary
            places = shapely.get_coordinates(
                shapely.line_interpolate_point(rim, np.linspace(0, 1, 60), normalized=True)
            )
            risk = brute_force.individual_risk([BEND], places, step_m=1)
            assert (outward_m * (risk / level - 1) < 0.02).all()
