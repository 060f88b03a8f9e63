import subprocess
import sys
from dataclasses import replace

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskhouse import RiskhouseError
from riskhouse.history.key_results import KEY, key_results, key_results_of, key_results_over_runs, side_by_side
from riskhouse.ingest.formats import FORMATS
from riskhouse.models.kinds import KINDS, RESULT_TABLES
from riskhouse.text import number, told_apart
from riskhouse.warehouse.reading import open_published
from tests.history.samples import LOG, LOG_RATE, causes, result
from tests.samples import KM_YEARS, PIPELINE_STUDY, RATE_STUDY, incidents_csv, put, reports, said
from tests.samples.simulation_runs import room
from tests.samples.trees import LEAK_TREE


def test_a_new_export_is_told_by_incident(lived):
    diff = lived.workspace.diff(2, 3)
    assert diff.incident_counts.row() == ("phmsa_gas_transmission", 2, 2, 1, ["DATAFILE_AS_OF"])
    told = {(row["incident_id"], row["change"]): row["columns"] for row in diff.incidents.to_dicts()}
    assert told.keys() == {
        ("1000", "withdrawn"),
        ("1001", "revised"),
        ("1002", "revised"),
        ("1020", "added"),
        ("1024", "added"),
    }
    assert told["1001", "revised"] == [{"column": "RELEASE_TYPE", "before": "LEAK", "after": "RUPTURE"}]
    assert told["1002", "revised"][0] == {"column": "fatalities", "before": "0", "after": "2"}
    assert diff.counted.select("incident_id", "change").rows() == [
        ("1020", "entered"),
        ("1024", "entered"),
        ("1000", "left"),
    ]
    assert diff.files["change"].to_list() == ["replaced", "added"]
    bounded = lived.workspace.diff(2, 3, most_rows=1)
    assert bounded.incidents["incident_id"].to_list() == ["1000", "1002", "1024"]
    assert bounded.incident_counts.equals(diff.incident_counts)


def test_data_moves_the_rate_and_through_it_the_risk(lived):
    diff = lived.workspace.diff(2, 3)
    rate = result(diff, "failures", "rate", "RELEASE_TYPE = RUPTURE")
    assert (rate["before"], rate["after"]) == pytest.approx((5 / KM_YEARS, 7 / KM_YEARS))
    risk = result(diff, "line", "individual risk", "school")
    assert (risk["relative_change"], risk["causes"]) == (pytest.approx(7.5 / 5.5 - 1), ["data"])
    assert causes(diff, "line") == [("data", "data_file", "incidents.csv", "failures")]


def test_an_edit_is_told_by_key(lived):
    diff = lived.workspace.diff(3, 4)
    assert diff.causes.select("cause", "name", "before", "after").rows() == [("study", "diameter_mm", "762", "900")]
    assert "linked rate" not in diff.results["quantity"]
    assert diff.incidents.is_empty()


def test_a_stale_study_has_no_moves_until_it_is_mended(lived):
    broken = lived.workspace.diff(4, 5)
    assert (broken.studies.select("study", "change").rows(), broken.results.height) == ([("line", "stale")], 0)
    mileage = lived.workspace.diff(5, 6)
    assert mileage.stale == ("line",)
    assert mileage.results["study"].unique().to_list() == ["failures"]
    onshore = mileage.series.filter(series="onshore_transmission").select("year", "before", "after").row()
    assert onshore == pytest.approx((2012, 3000 * 1.609344, 9000 * 1.609344))
    mended = lived.workspace.diff()
    assert causes(mended, "line") == [
        ("study", "key", "receptor[1].people", None),
        ("data", "data_file", "miles.csv", "failures"),
    ]
    verdict = result(mended, "line", "verdict", "route, uk-hse")
    assert (verdict["before_word"], verdict["word_changed"], verdict["causes"]) == (
        "intolerable",
        True,
        ["data", "study"],
    )
    assert result(mended, "line", "linked rate", "large")["causes"] == ["data"]


def test_which_runs_are_compared(lived):
    def runs(*given):
        diff = lived.workspace.diff(*given)
        return diff.before, diff.after

    assert [runs(), runs(3), runs(None, 3), runs("2001-01-01"), runs(None, 1)] == [
        (6, 7),
        (3, 7),
        (2, 3),
        (0, 7),
        (0, 1),
    ]
    assert lived.workspace.diff(7).is_empty
    with pytest.raises(RiskhouseError, match="earlier one first"):
        runs(4, 2)


def test_a_model_and_a_reader_are_the_model(assessed, monkeypatch):
    def one_year_only(study, inputs):
        return model.compute(study.model_copy(update={"years": [2010, 2010]}), inputs)

    rate, model, source = KINDS["rate"], KINDS["rate"].model, "phmsa_gas_mileage"
    monkeypatch.setitem(KINDS, "rate", replace(rate, version=rate.version + 1))
    monkeypatch.setattr("riskhouse.models.rate.model.MODEL", replace(model, compute=one_year_only))
    monkeypatch.setitem(FORMATS, source, replace(FORMATS[source], version=99))
    assessed.refresh()
    diff = assessed.diff()
    assert causes(diff, "line") == [("model", "model", "rate", "failures"), ("model", "reader", source, "failures")]
    assert (diff.files["change"].item(), diff.series.height) == ("read again", 0)
    assert "equations shown" in assessed.explain("line", as_of=diff.before).warnings[-1]


@pytest.mark.long
def test_what_cannot_have_moved_a_result_is_not_blamed(assessed):
    rows = reports(DATAFILE_AS_OF="2013-07-01 00:00:00")
    put(assessed, "inbox/incidents.csv", incidents_csv([row for row in rows if row["REPORT_NUMBER"] != 1001]))
    put(assessed, "studies/failures.toml", RATE_STUDY + "# checked\n")
    put(assessed, "studies/line.toml", PIPELINE_STUDY.replace("= 70", "= 60"))
    assessed.refresh()
    diff = assessed.diff()
    assert causes(diff, "failures") == [("data", "data_file", "incidents.csv", None)]
    assert causes(diff, "line") == [("study", "key", "pressure_bar", None)]


@pytest.mark.long
def test_criteria_named_files_and_simulations(workspace):
    line = '[[criterion]]\nname = "ours"\nfrequency_at_one_per_year = 0.1\nslope = -1\nsource = "Us"\nchecked = true\n'
    houses = "longitude,latitude,people\n127.005,36.001,{}\n"
    course = '{"type": "LineString", "coordinates": [[127, 36], [127.01, 36]]}'
    pipe = (
        'kind = "pipeline"\ndiameter_mm = 762\npressure_bar = 70\ncriteria = ["ours"]\nroute.file = "route.geojson"\n'
    )
    pipe += 'population = { file = "houses.csv", people_column = "people" }\n'
    zone = 'kind = "fire_zone"\n[[scenario]]\nname = "spill"\nsimulation = "room"\ntemperature_series = "cable"\n'
    for name, text in {"route.geojson": course, "studies/pipe.toml": pipe, "studies/zone.toml": zone}.items():
        put(workspace, name, text)
    put(workspace, "studies/tree.toml", LEAK_TREE.replace("kr-rail-tunnel", "ours"))
    for people, limit in ((10, "0.1"), (50, "0.01")):
        put(workspace, "houses.csv", houses.format(people))
        put(workspace, "criteria.toml", line.replace("0.1", limit))
        room(rate=people).write(workspace.path / "inbox" / "run")
        assert workspace.refresh().ok
    diff = workspace.diff()
    assert causes(diff, "tree") == [("study", "input_file", "criteria.toml", None)]
    assert causes(diff, "zone") == [("data", "simulation", "room", None)]
    deaths = result(diff, "pipe", "expected deaths", "route")
    assert (deaths["relative_change"], deaths["causes"]) == (pytest.approx(4), ["data"])
    assert result(diff, "pipe", "verdict", "route, ours")["causes"] == ["data", "study"]

    put(workspace, "more.csv", houses.format(70))
    put(workspace, "studies/pipe.toml", pipe.replace("houses.csv", "more.csv"))
    (workspace.path / "studies/tree.toml").unlink()
    workspace.refresh()
    diff = workspace.diff()
    assert causes(diff, "pipe") == [("study", "key", "population.file", None)]
    assert diff.studies.select("study", "change").rows() == [("pipe", "recomputed"), ("tree", "removed")]
    assert diff.results.filter(study="tree")["after"].is_null().all()


@pytest.mark.long
def test_a_teams_log(workspace):
    def log(*columns, **cells):
        days = [f"2021-{month:02}-15" for month in range(1, 13)]
        plain = {
            "Ref": range(12),
            "Date": days,
            "Closed": days,
            "Site": "North",
            "Spare": "South",
            "MOTOR_CURRENT": "1.5",
        }
        put(workspace, "inbox/log.csv", pl.DataFrame(plain | cells).select(columns or pl.all()).write_csv())
        assert workspace.refresh().ok
        return workspace.diff()

    put(workspace, "riskhouse.toml", LOG + "first_year = 2021\nlast_year = 2021\n")
    put(workspace, "studies/own.toml", LOG_RATE)
    log(Printed="2022-01-31")
    saved_anew = log(
        "Printed", "MOTOR_CURRENT", "Site", "Spare", "Date", "Ref", Printed="2022-02-28", MOTOR_CURRENT="1.50"
    )
    assert (saved_anew.incident_counts.height, saved_anew.incidents.height, saved_anew.results.height) == (0, 0, 0)
    swapped = log(Printed="2022-03-31", Site=["South"] + ["North"] * 11, Spare=["North"] + ["South"] * 11)
    assert swapped.incident_counts.row() == ("log", 0, 1, 0, ["Closed", "Printed"])
    assert swapped.counted.select("incident_id", "change").rows() == [("0", "left")]
    assert log(Printed="2022-03-31", MOTOR_CURRENT="9").incident_counts["revised"].item() == 12

    put(workspace, "riskhouse.toml", LOG.replace('= "Date"', '= "Closed"') + "first_year = 2021\nlast_year = 2021\n")
    workspace.refresh()
    assert causes(workspace.diff(), "own") == [("study", "mapping", "log", None)]


def test_key_results_agree_by_run_by_study_and_from_frames(lived):
    with open_published(lived.workspace.path / "warehouse.duckdb") as reader:
        over_runs = key_results_over_runs(reader, "line")
        for run in range(1, 8):
            of_run = over_runs.filter(run_id=run).drop("run_id", "published_at")
            assert of_run.sort(KEY).equals(key_results(reader, run, ["line"]).sort(KEY))
        tables = {table.name: reader.frame(f"FROM {table.name} WHERE study = 'line'") for table in RESULT_TABLES}
        assert key_results_of(tables).equals(key_results(reader, studies=["line"]).drop("kind", "stale"))
    assert over_runs.filter("stale")["run_id"].unique().sort().to_list() == [5, 6]


@given(st.floats(1e-30, 1e30), st.sampled_from([(1e-13, False), (1e-7, True)]))
def test_rounding_is_no_move_and_a_move_is_shown(value, case):
    step, is_move = case
    before, after = (
        pl.DataFrame({"subject": "x", "value": one, "word": "same", "note": ""}) for one in (value, value * (1 + step))
    )
    assert side_by_side(before, after, ["subject"])["moved"].item() is is_move
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=5.1e-4)
    assert not is_move or len(set(told_apart(value, value * (1 + step)))) == 2


@pytest.mark.long
def test_diff_and_status_load_no_model_or_reader():
    heavy = {"riskhouse.models.core.model", "riskhouse.ingest.formats", "scipy", "shapely"}
    code = (
        f"import sys, riskhouse.history.diff, riskhouse.refresh.status.summary; assert not {heavy} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.long
def test_a_spread_a_measure_and_the_value_of_a_life(workspace):
    values = '[cost_benefit]\nvalue_of_life = {}\ncurrency = "EUR"\ndisproportion_factor = 3\n'
    measure = '[[measure]]\nname = "lining"\ncost_per_year = 1000\nscale = { "initiator.frequency_per_year" = 0.5 }\n'
    for spread, value in ((2, 1), (5, 1e9)):
        frequency = f'{{ distribution = "lognormal", mean = 1e-4, error_factor = {spread} }}'
        put(workspace, "studies/tree.toml", LEAK_TREE.replace("0.02", frequency) + measure)
        put(workspace, "criteria.toml", values.format(value))
        assert said(workspace.refresh()) == ""
    diff = workspace.diff()
    assert diff.causes["name"].to_list() == ["initiator.frequency_per_year", "criteria.toml"]
    assert diff.causes["detail"][1] == "criteria.toml changed cost_benefit.value_of_life"
    lining = result(diff, "tree", "cost per life", "lining")
    assert (lining["before_word"], lining["after_word"]) == ("grossly disproportionate", "reasonably practicable")
    assert diff.results.filter(quantity="95th percentile")["relative_change"].min() > 0
    assert "verdict" not in diff.results["quantity"]
    assert {"Bands", "Cost per statistical life saved"} <= set(workspace.explain("tree").steps["step"])


@pytest.mark.long
def test_an_exports_date_is_found_in_a_long_log_in_order_of_days(workspace):
    put(workspace, "riskhouse.toml", LOG)
    for printed in ("31.01.2022", "28.02.2022"):
        days = pl.date(2021, 1, 1) + pl.duration(days=pl.int_range(3000) // 300)
        put(
            workspace,
            "inbox/log.csv",
            pl.select(Ref=pl.int_range(3000), Date=days, Printed=pl.lit(printed)).write_csv(),
        )
        assert workspace.refresh().ok
    assert workspace.diff().incident_counts.is_empty()
