"""Bends, junctions, neighbours and spread-out people, against plain sums and closed forms."""

import numpy as np
import pytest
import shapely
from pyproj import Geod

from tests.models.pipeline import brute_force
from tests.samples.maps import (
    LOCAL,
    expected_deaths,
    moved,
    receptors,
    run,
    run_without_maps,
    write_map,
    write_points,
    write_raster,
)

TANGLE = [
    [(0, 0), (700, 0), (1100, 350), (1100, 1200), (800, 900)],
    [(0, 60), (650, 60), (1500, 60)],
    [(300, -700), (420, 800)],
]
ROUTE = 'criteria = ["nl-pipeline", "uk-hse"]\nroute.file = "route.geojson"\n'


def test_bends_ends_crossings_and_neighbours_add_up(tmp_path):
    places = [(0, 0), (-90, 20), (350, 30), (385, 0), (760, -40), (1000, 1000), (1250, 1300), (1500, -200)]
    write_map(tmp_path / "route.geojson", TANGLE)
    tables = run_without_maps(tmp_path, ROUTE + receptors([(*place, 1) for place in places]))
    expected = brute_force.individual_risk(TANGLE, places)
    assert tables["individual_risk"]["risk_per_year"].to_list() == pytest.approx(expected.tolist(), rel=4e-3, abs=0)


@pytest.mark.parametrize(("diameter_mm", "pressure_bar", "within_m"), [(762, 70, 1.5), (150, 16, 0.5)])
@pytest.mark.long
def test_every_contour_lies_where_the_risk_is_its_level(tmp_path, diameter_mm, pressure_bar, within_m):
    write_map(tmp_path / "route.geojson", TANGLE)
    study = f'kind = "pipeline"\ndiameter_mm = {diameter_mm}\npressure_bar = {pressure_bar}\n{ROUTE}'
    contours = run(tmp_path, study)["risk_contours"]
    assert contours["risk_per_year"].n_unique() >= 5
    for (level,), pieces in contours.group_by("risk_per_year"):
        area = moved(shapely.union_all(shapely.from_geojson(pieces["geojson"].to_list())), LOCAL, "EPSG:4326")
        assert pieces["area_m2"].sum() == pytest.approx(area.area, rel=1e-4)
        for side, margin_m in ((-1, within_m), (1, -within_m)):
            if not (edge := area.buffer(margin_m).boundary).is_empty:
                probes = shapely.get_coordinates(
                    shapely.line_interpolate_point(edge, np.arange(150) / 150, normalized=True)
                )
                pipe = {"diameter_m": diameter_mm / 1000, "pressure_bar": pressure_bar}
                assert (side * (brute_force.individual_risk(TANGLE, probes, 1.0, **pipe) / level - 1) > -0.01).all()


@pytest.mark.parametrize("trunk", [[[(0, 0), (2000, 0)], [(4000, 0), (2000, 0)]], [[(0, 0), (4000, 0)]]])
def test_the_worst_kilometre_turns_off_at_a_junction(tmp_path, trunk):
    people = [(1900, 40, 200), (2040, 420, 200)]
    write_map(tmp_path / "route.geojson", [*trunk, [(2000, 1500), (2000, 0)]])
    tables = run_without_maps(tmp_path, ROUTE + receptors(people))
    turning = brute_force.worst_ratio(*brute_force.accidents([(0, 0), (2000, 0), (2000, 1500)], people))
    straight = brute_force.worst_ratio(*brute_force.accidents([(0, 0), (4000, 0)], people))
    assert turning > 1.5 * straight
    assert tables["verdicts"].filter(criterion="nl-pipeline")["ratio"].item() == pytest.approx(turning, rel=0.015)
    assert tables["worst_kilometres"]["course"][0].count("km") == 2


@pytest.mark.parametrize("cut", ["features", "ring", "gap", "overlap", "joints", "survey"])
def test_a_school_where_lines_meet_is_not_cut_in_two(tmp_path, cut):
    lines = {
        "features": [[(0, 0), (100, 0)], [(0, 0), (-3000, 0)], [(3000, 0), (100, 0)]],
        "gap": [[(-2000, 0), (-0.7, 0)], [(0.7, 0), (2000, 0)]],
        "overlap": [[(-2000, 0), (0.7, 0)], [(-0.7, 0), (2000, 0)]],
        "joints": [[(x, 0), (x + 12, 0)] for x in range(-1200, 1200, 12)],
        "survey": [[(x, 0.03 * (-1) ** x) for x in range(-1500, 1500)]],
        "ring": [[(0, 0), (2000, 0), (2000, 2000), (-2000, 2000), (-2000, 0), (0, 0)]],
    }[cut]
    write_map(tmp_path / "route.geojson", lines)
    verdicts = run_without_maps(tmp_path, ROUTE + receptors([(0, 90, 300)]))["verdicts"]
    ours = verdicts.filter(criterion="nl-pipeline")["ratio"].item()
    assert ours == pytest.approx(
        brute_force.ratio(*brute_force.accidents([(-500, 0), (500, 0)], [(0, 90, 300)])), 0.015
    )


def test_each_kilometre_meets_the_plain_sum(tmp_path):
    line, people = [(0, 0), (1200, 0), (1200, 1300)], [(950, 60, 80), (1300, 700, 40), (1150, 1250, 15)]
    write_map(tmp_path / "route.geojson", [line])
    write_points(tmp_path / "people.csv", people)
    tables = run(tmp_path, ROUTE + 'population = { file = "people.csv", people_column = "people" }')
    fatalities, frequencies = brute_force.accidents(line, people)
    kilometres = [np.s_[:, at : at + 4000] for at in (0, 4000, 8000)]
    rows = tables["pipeline_kilometres"]
    assert rows["end_km"].to_list() == pytest.approx([1, 2, 2.5], abs=1e-4)
    assert rows["ratio"].to_list() == pytest.approx(
        [brute_force.ratio(fatalities[k], frequencies[k]) for k in kilometres], 0.02
    )
    expected = [(fatalities[k] * frequencies[k]).sum() for k in kilometres]
    assert rows["expected_fatalities_per_year"].to_list() == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("form", ["raster", pytest.param("squares", marks=pytest.mark.long), "ragged polygon"])
def test_an_even_population_gives_the_closed_form(tmp_path, form):
    """A fire kills density × π r50² exp(2 / (3.4 × 2.09)²), wherever it is."""
    per_m2, line = 0.004, [(0, 0), (900, 300), (1000, 1200)]
    write_map(tmp_path / "route.geojson", [line])
    if form == "raster":
        write_raster(tmp_path / "people.tif", np.full((4, 4), per_m2 * 1e6), 1000, (-1500, 2500))
    else:
        squares = [shapely.box(x, y, x + 300, y + 300) for x in range(-900, 1800, 300) for y in range(-900, 1800, 300)]
        turns = np.linspace(0, 2 * np.pi, 80, endpoint=False)
        star = shapely.Polygon((1700 + 300 * (np.arange(80) % 2))[:, None] * np.c_[np.cos(turns), np.sin(turns)] + 500)
        shapes = squares if form == "squares" else [star]
        write_map(tmp_path / "people.gpkg", shapes, "EPSG:5179", n=[per_m2 * shape.area for shape in shapes])
    population = 'file = "people.tif"' if form == "raster" else 'file = "people.gpkg"\npeople_column = "n"'
    tables = run(tmp_path, f"{ROUTE}[population]\n{population}")

    half_lethal_m = (brute_force.releases() * np.exp(11.67 / 3.4)) ** (1 / 2.09)
    fatalities = per_m2 * np.pi * half_lethal_m**2 * np.exp(2 / (3.4 * 2.09) ** 2)
    frequencies = brute_force.FAILURES_PER_M_YEAR * shapely.LineString(line).length
    assert expected_deaths(tables) == pytest.approx(fatalities @ frequencies, rel=2e-3)
    curve = tables["fn_curves"].filter(subject="route")
    assert curve["n"].max() == pytest.approx(fatalities[2], rel=0.01)
    small = tables["cause_frequencies"].filter(hole="small")["expected_fatalities_per_year"].sum()
    assert small == pytest.approx(fatalities[0] * frequencies[0], rel=5e-3)
    inside = tables["exposed_people"]
    assert inside["people"].to_list() == pytest.approx((inside["area_m2"] * per_m2).to_list(), rel=1e-3)
    assert tables["population_dots"]["day_people"].sum() >= inside["people"].max()


def test_distances_are_true_metres_anywhere_on_a_continent(tmp_path):
    geod, starts = Geod(ellps="WGS84"), [(-70, -33), (-98, 27), (-149, 69), (20, 0)]
    lines = [shapely.LineString([start, *geod.npts(*start, *geod.fwd(*start, 50, 2000)[:2], 9)]) for start in starts]
    (tmp_path / "route.geojson").write_text(shapely.to_geojson(shapely.MultiLineString(lines)))
    beside = [geod.fwd(*line.coords[5], geod.inv(*line.coords[5], *line.coords[6])[0] + 90, 200) for line in lines]
    listed = "".join(f'[[receptor]]\nname = "{x}"\nlongitude = {x}\nlatitude = {y}\n' for x, y, _ in beside)
    tables = run_without_maps(tmp_path, ROUTE + listed)
    (expected,) = brute_force.individual_risk([[(-800, 0), (800, 0)]], [(0, 200)])
    assert tables["individual_risk"]["risk_per_year"].to_list() == pytest.approx([expected] * 4, rel=2e-3)
    assert tables["pipeline_segments"]["length_km"].item() == pytest.approx(4 * 1.8, rel=1e-6)
