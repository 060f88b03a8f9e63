import re

import polars as pl
import pytest

from riskhouse.ingest.formats import read_export
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs, Source, SourceFile
from tests.samples import KM_YEARS, MILEAGE_CSV, PIPELINE_STUDY, incidents_csv, report, reports, run_study

ONSHORE = 'series = "onshore_transmission"'


def source(text, *more_files):
    file_format, export = read_export(text.encode())
    years = range(export.first_year, export.last_year + 1)
    file = SourceFile("file.csv", years, frozenset(export.own_columns), export.exported_at, export.rejected.height)
    rows = export.rows.with_columns(source=pl.lit(file_format.source))
    return Source(file_format.source, rows, [file, *more_files], file_format.asset_columns, totals=export.totals)


def rate(top="", events="", exposure=ONSHORE, rows=None, mileage=MILEAGE_CSV, more_files=()):
    sources = [source(incidents_csv(rows), *more_files), source(mileage)]
    return run_study(
        f'kind = "rate"\n{top}\n[events]\nsource = "phmsa_gas_transmission"\n{events}\n'
        f'[exposure]\nsource = "phmsa_gas_mileage"\n{exposure}',
        Inputs({one.name: one for one in sources}),
    )


def groups(tables, dimension):
    rows = tables["accident_rates"].filter(dimension=dimension).select("label", "events", "exposure").rows()
    return {label: (events, pytest.approx(exposure)) for label, events, exposure in rows}


def test_the_default_years_are_those_both_sides_cover_in_full():
    tables = rate(rows=[*reports(), report(99, LOCAL_DATETIME="2013-01-20")])
    assert groups(tables, "all") == {"all": (20, KM_YEARS)}
    assert ("years", "2010-2012") in tables["study_parameters"].select("key", "value").rows()
    assert tables["rate_incidents"].height == 20


def test_a_sound_study_has_no_warning():
    assert rate(rows=reports(6))["study_warnings"].is_empty()


def test_last_years():
    assert groups(rate("last_years = 2"), "all") == {"all": (13, 5000 * 1.609344)}


def test_years_divide_by_their_own_exposure_and_other_groups_by_the_whole():
    tables = rate('by = ["year", "RELEASE_TYPE"]', rows=reports(2))
    assert groups(tables, "year") == {"2010": (1, 1609.344), "2011": (1, 3218.688), "2012": (0, 4828.032)}
    assert groups(tables, "RELEASE_TYPE") == {"LEAK": (1, KM_YEARS), "RUPTURE": (1, KM_YEARS)}


def test_groups_without_events_and_empty_cells_are_kept():
    tables = rate('years = [2011, 2012]\nby = ["RELEASE_TYPE"]', rows=[*reports(2), report(2, RELEASE_TYPE="")])
    assert {label: events for label, (events, _) in groups(tables, "RELEASE_TYPE").items()} == {
        "(not stated)": 1,
        "LEAK": 1,
        "RUPTURE": 0,
    }


def test_a_number_matches_however_it_is_written():
    rows = [report(0, SIZE="30"), report(1, SIZE="30.0"), report(2, SIZE="300")]
    assert rate(events="where = { SIZE = 30 }", rows=rows)["accident_rates"]["events"][0] == 2


def test_series_that_do_not_overlap_add_up():
    tables = rate(exposure='series = ["onshore_transmission", "offshore_transmission"]')
    assert groups(tables, "all") == {"all": (20, 6300 * 1.609344)}


def test_amounts_and_priors_are_converted_to_base_units():
    study = 'kind = "rate"\nevents = {{ count = 3 }}\nexposure = {{ amount = {}, unit = "{}" }}\n'
    study += "prior = {{ mean = {}, error_factor = 3 }}"
    millions = run_study(study.format(2, "MIO_PKM", 0.5))["accident_rates"].row(0)
    assert millions == pytest.approx(run_study(study.format(2e6, "passenger_km", 0.5e-6))["accident_rates"].row(0))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"top": "years = [2010, 2013]"}, "phmsa_gas_transmission does not cover 2013"),
        ({"top": "last_years = 4"}, "does not cover 2009"),
        ({"top": "years = [2010, 2012]", "mileage": MILEAGE_CSV.replace('"2,000"', "")}, "mileage does not cover 2011"),
        ({"rows": reports(DATAFILE_AS_OF="2010-06-01")}, "no full year"),
        ({"events": 'where = { ON_OFF_SHORE = "onshore" }'}, 'Did you mean "ONSHORE"'),
        ({"events": 'where = { RELEASE_TYPE = ["LEAK", "RUPTUR"] }'}, 'Did you mean "RUPTURE"'),
        ({"events": 'where = { release_type = "LEAK" }'}, 'Did you mean "RELEASE_TYPE"'),
        ({"events": "where = { year = 2011 }"}, "one side"),
        ({"events": "where.IYEAR = 2011", "rows": [report(1, IYEAR=2011), report(2, IYEAR="")]}, "one side"),
        ({"exposure": f"{ONSHORE}\nwhere = {{ year = 2011 }}"}, "one side"),
        ({"events": 'sum = "fatalities"', "rows": reports(FATAL="")}, "does not state fatalities"),
        ({"top": 'by = ["CAUSES"]'}, 'Did you mean "CAUSE"'),
        ({"exposure": ""}, "total together with its own parts"),
        ({"exposure": 'series = "onshore"'}, 'Did you mean "onshore_transmission"'),
        (
            {
                "top": "years = [2009, 2012]",
                "events": 'where = { ON_OFF_SHORE = "ONSHORE" }',
                "mileage": MILEAGE_CSV + "2009,900,100,1000\n",
                "more_files": [SourceFile("old.txt", range(2002, 2010), frozenset({"CAUSE"}))],
            },
            "old.txt has no column ON_OFF_SHORE, so 2009",
        ),
    ],
)
def test_what_would_give_a_false_rate_is_refused(keys, words):
    with pytest.raises(StudyRefusedError, match=re.escape(words)):
        rate(**keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rows": [*reports(), report(50, ON_OFF_SHORE="OFFSHORE")]}, '"OFFSHORE", which the exposure does not'),
        ({"exposure": 'series = "total_transmission"', "events": 'where.ON_OFF_SHORE = "ONSHORE"'}, "too low"),
        ({"events": 'where.NAME = "A"', "rows": reports(NAME="A")}, "narrowed by NAME"),
        ({"rows": reports(40, LOCAL_DATETIME="2012-05-05")}, "no row from 2010-01-01 to 2012-05-05"),
        ({"rows": [report(n, NEW="Y" * (n % 3)) for n in range(60)], "events": 'where.NEW = "Y"'}, "empty throughout"),
        ({"rows": reports(DATAFILE_AS_OF="2013-01-05")}, "late reports for 2012"),
        ({"rows": [*reports(), report(50, FATAL="x")]}, "could not be read"),
        ({"rows": [*reports(), report(50, FATAL="")], "events": 'sum = "fatalities"'}, "lower bound"),
        ({"mileage": MILEAGE_CSV.replace('"3,000"', '"30,000"')}, "factor of 15 from 2011 to 2012"),
        (
            {
                "rows": [report(n, CAUSE="RUST" if n % 3 else "CORROSION") for n in range(30)],
                "events": 'where.CAUSE = "RUST"',
                "more_files": [SourceFile("old.txt", range(2010, 2011), frozenset({"CAUSE"}))],
            },
            'No row of old.txt has CAUSE "RUST", so 2010',
        ),
        ({"rows": reports(120)}, "One constant rate does not fit: it falls"),
    ],
)
def test_what_may_mislead_is_warned_of(keys, words):
    assert words in "\n".join(rate(**keys)["study_warnings"]["warning"])


def linked(link, tables):
    study = PIPELINE_STUDY.replace('label = "RUPTURE"', link)
    return run_study(study, Inputs(linked={"failures": tables}))["fatal_lengths"]["frequency_per_km_year"][0]


def test_a_link_pools_events_and_counts_the_prior_once():
    tables = rate('by = ["RELEASE_TYPE", "year"]')
    assert linked('label = "RUPTURE"', tables) == pytest.approx(5.5 / KM_YEARS)
    assert linked('label = ["RUPTURE", "LEAK"]', tables) == pytest.approx(20.5 / KM_YEARS)
    assert linked("label = [2010, 2011]", tables) == pytest.approx(14.5 / (3000 * 1.609344))


def test_a_label_of_two_columns_needs_its_dimension():
    tables = rate('by = ["RELEASE_TYPE", "CAUSE"]', rows=reports(CAUSE="RUPTURE"))
    with pytest.raises(StudyRefusedError, match="Add dimension"):
        linked('label = "RUPTURE"', tables)
    assert linked('label = "RUPTURE", dimension = "CAUSE"', tables) == pytest.approx(20.5 / KM_YEARS)


def test_links_that_do_not_fit_are_refused():
    by_train = run_study('kind = "rate"\nevents.count = 1\nexposure = { amount = 1e6, unit = "train_km" }')
    for link, tables, words in [
        ('label = "all"', by_train, "per km_year, but failures is per train_km"),
        ('label = "all"', rate(events='sum = "injuries"'), "counts injuries"),
        ('label = "RUPTURE"', rate(), "Add by"),
        ('label = "RUPTUR"', rate('by = ["RELEASE_TYPE"]'), "Did you mean"),
        ('label = ["LEAK", "2011"]', rate('by = ["RELEASE_TYPE", "year"]'), "one column"),
    ]:
        with pytest.raises(StudyRefusedError, match=words):
            linked(link, tables)


@pytest.mark.parametrize("year", [2011, 2012])
def test_a_well_filled_column_that_goes_empty_later_is_warned_of(year):
    rows = [report(n, OLD="" if 2010 + n % 3 == year else "Y") for n in range(60)]
    warnings = rate(events='where.OLD = "Y"', rows=rows)["study_warnings"]["warning"]
    assert f"OLD is empty throughout {year}" in "\n".join(warnings)
