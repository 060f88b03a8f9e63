"""Rates whose events are published counts, or a team's own log."""

import re
from datetime import date

import polars as pl
import pytest

from riskhouse.ingest.formats import read_export
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs, Source, SourceFile
from riskhouse.models.rate.series import yearly_sums
from riskhouse.models.rate.units import in_base_units
from tests.ingest.publishers.samples import EUROSTAT_TRAFFIC, EUROSTAT_VICTIMS
from tests.ingest.saving import LOG, read
from tests.samples import run_study

SPAIN = {"unit": '"NR"', "accident": '"TOTAL"', "victim": '"KIL"', "geo": '"ES"'}


def source(name, export, **traits):
    rows = in_base_units(export.rows) if export.table == "exposure" else export.rows
    entries = pl.concat_list(
        pl.struct(key=pl.lit(column), value=pl.col("attributes").struct[column]) for column in export.own_columns
    )
    rows = rows.with_columns(attributes=entries.cast(pl.Map(pl.String, pl.String)), source=pl.lit(name))
    file = SourceFile(name, range(export.first_year, export.last_year + 1), frozenset(export.own_columns))
    described = {key: getattr(export, key) for key in ("table", "dimensions", "totals", "mapped_columns")}
    return Source(name, rows, [file], **described, **traits)


EUROSTAT = {
    name: source(name, read_export(text.encode())[1])
    for name, text in (("victims", EUROSTAT_VICTIMS), ("traffic", EUROSTAT_TRAFFIC))
}


def rate(top="", traffic='"ES"', **changes):
    where = ", ".join(f"{name} = {value}" for name, value in (SPAIN | changes).items() if value)
    return run_study(
        f'kind = "rate"\n{top}\nevents.source = "victims"\nevents.where = {{ {where} }}\n'
        f'exposure = {{ source = "traffic", where = {{ unit = "MIO_PKM", geo = {traffic} }} }}',
        Inputs(EUROSTAT),
    )


def warnings(tables):
    return "\n".join(tables["study_warnings"]["warning"])


def test_published_counts_are_summed_over_base_units():
    tables = rate('by = ["accident", "year"]', accident='["COLLIS", "DERAIL"]')
    assert tables["accident_rates"].select("label", "events", "exposure").rows() == [
        ("all", 12, 3e8), ("COLLIS", 4, 3e8), ("DERAIL", 8, 3e8), ("2020", 5, 1e8), ("2021", 7, 2e8),
    ]  # fmt: skip
    assert (tables["rate_summaries"]["counted"].item(), tables["rate_incidents"].height) == ("fatalities", 0)


def test_the_default_years_leave_out_one_that_is_not_published():
    assert rate(accident='"COLLIS_X_LVLCROS"')["accident_rates"].select("events", "exposure").row() == (2, 2e8)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"accident": None}, "needs accident"),
        ({"accident": '["TOTAL", "DERAIL"]'}, '"TOTAL" includes "DERAIL"'),
        ({"accident": '["COLLIS_X_LVLCROS", "COLLIS"]'}, '"COLLIS" includes'),
        ({"geo": '["ES", "EU28"]'}, '"EU28" includes "ES"'),
        ({"geo": '["ES", "NO"]', "accident": '"DERAIL"'}, 'no figure for "NO"'),
        ({"geo": '"NO"', "top": "years = [2020, 2021]"}, "victims does not cover 2020"),
        ({"traffic": '"NO"', "top": "years = [2020, 2021]"}, "traffic does not cover 2021"),
        ({"unit": '"P_MHAB"'}, "is no count"),
        ({"top": 'events.sum = "injuries"'}, "not injuries"),
    ],
)
def test_what_would_give_a_false_rate_is_refused(keys, words):
    with pytest.raises(StudyRefusedError, match=re.escape(words)):
        rate(**keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "2021 carry a footnote: provisional"),
        ({}, "Fatalities come several at a time"),
        ({"geo": '["NO", "EU28"]'}, 'include geo "NO", which the exposure does not'),
        ({"traffic": '["ES", "NO"]'}, 'includes geo "NO", which the events leave out'),
    ],
)
def test_what_may_mislead_is_warned_of(keys, words):
    assert words in warnings(rate(**keys))


def own_rate(keys, **traits):
    log = source("log", read(LOG), full_years=frozenset({2021, 2022}), **traits)
    km = read("Year,Site,Km\n2021,North,1\n2021,South,1\n2022,North,1\n2022,South,1", KM, "exposure")
    text = f'kind = "rate"\nevents.source = "log"\nexposure.source = "km"\n{keys}'
    return run_study(text, Inputs({"log": log, "km": source("km", km, network="roads")}))


KM = 'unit = "km_year"\ncolumns = { year = "Year", amount = "Km", series = "Site" }'


def test_a_mapped_header_selects_like_its_canonical_column():
    assert own_rate("events.where.Killed = 2")["accident_rates"].select("events", "exposure").row() == (1, 4)
    with pytest.raises(StudyRefusedError, match="one side"):
        own_rate(f'events.where.Date = "{date(2021, 3, 5)}"')


def test_a_teams_two_sides_must_describe_the_same_assets_and_years():
    assert warnings(own_rate('events.where.Site = "North"\nexposure.series = "North"')) == ""
    assert '"South", which the events leave out' in warnings(own_rate('events.where.Site = "North"'))
    assert "measures roads" in warnings(own_rate("", network="rails"))
    assert "runs from 2021-03-05 to 2022-11-01" in warnings(own_rate("", guessed_ends=["first_year"]))


@pytest.mark.parametrize("label", ["Total", ""])
def test_a_mapped_total_is_not_added_to_its_parts(label):
    text = f"Region,District,2021,2022\nEast,{label},3,3\nEast,A,1,1\nEast,B,2,2\n"
    inputs = Inputs({"fires": source("fires", read(text, 'header_rows = "year"', "accident_statistics"))})
    study = 'kind = "rate"\nexposure = { amount = 1, unit = "year" }\nevents.source = "fires"\n'
    with pytest.raises(StudyRefusedError, match="together with its own parts"):
        run_study(study, inputs)
    assert run_study(study + 'events.where.District = ["A", "B"]', inputs)["accident_rates"]["events"].item() == 6


def test_rows_that_are_added_up_unasked_are_named():
    table = read("What,2021,2022\nFires,3,3\nDeaths,1,1\n", 'header_rows = "year"', "accident_statistics")
    study = 'kind = "rate"\nexposure = { amount = 1, unit = "year" }\nevents.source = "fires"'
    assert 'add up What "Deaths", "Fires"' in warnings(run_study(study, Inputs({"fires": source("fires", table)})))


def test_figures_too_large_to_add_up_are_no_counts():
    text = "Region,2021,2022\n" + "".join(f"{region},1e18,1e18\n" for region in "ABCDE")
    inputs = Inputs({"fires": source("fires", read(text, 'header_rows = "year"', "accident_statistics"))})
    with pytest.raises(StudyRefusedError, match="is no count"):
        run_study('kind = "rate"\nexposure = { amount = 1, unit = "year" }\nevents.source = "fires"', inputs)


def test_the_exposure_of_many_series_comes_to_the_same_digits_each_time():
    cells = [(f"line {line}", 2000 + year, (line + 1) / (year + 7)) for line in range(60) for year in range(20)]
    rows = pl.DataFrame(cells, ["series", "year", "amount"], orient="row").with_columns(flag=pl.lit(None, pl.String))
    first, *others = (yearly_sums(rows, "amount") for _ in range(20))
    assert first[2003] == pytest.approx(60 * 61 / 2 / 10)
    assert others == [first] * 19
