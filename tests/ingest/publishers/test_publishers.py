import gzip
import io

import polars as pl
import pytest

from riskhouse.ingest.formats import read_export
from riskhouse.ingest.publishers.fra_codes import cause_names
from tests.ingest.publishers.samples import EUROSTAT_TRAFFIC, EUROSTAT_VICTIMS, KORAIL, fra_csv

PORTAL = (
    "Reporting Railroad Code,Accident Number,Date,Accident Type Code,Primary Accident Cause Code,Total Killed Form 54,"
    "Total Injured Form 54,Joint CD,Narrative\nAA,000,01/03/2016,01,T110,1,0,1,SECRET\n"
)


def test_fra_counts_an_accident_once_and_names_its_codes():
    export = read_export(fra_csv(2016, killed=1).encode())[1]
    assert (export.rows_read, export.rows_merged, export.rows["fatalities"].sum()) == (53, 1, 52)
    first = export.rows.row(0, named=True)
    assert first["cause"] == "Wide gage from defective or missing crossties"
    named = [first["attributes"][name] for name in ("TYPE", "TYPE_NAME", "TYPTRK_NAME", "CAUSE_GROUP")]
    assert named == ["01", "Derailment", "Main", "Track, roadbed and structures"]
    assert "SECRET" not in str(first)


def test_fras_portal_gives_the_same_accident():
    columns = ("incident_id", "occurred_on", "cause", "fatalities")
    legacy, portal = (read_export(text.encode())[1].rows.select(columns) for text in (fra_csv(2016, killed=1), PORTAL))
    assert portal.row() == legacy.row(0)


def test_a_cause_code_that_is_not_listed_still_has_its_group():
    assert cause_names(pl.Series(["E71L", "H290", "?"]))["CAUSE_NAME"].to_list() == [
        "Traction motor failure (locomotive)",
        "Flagging and signals (H290)",
        "?",
    ]


def test_korail_is_labelled_as_delays_and_a_missing_toll_is_unknown():
    export = read_export(KORAIL.encode("cp949"))[1]
    assert export.rows.select("cause", "fatalities", "injuries").row() == ("작업자", 0, 3)
    assert "not accidents" in export.caveat
    older = "\n".join(line.rsplit(",", 3)[0] for line in KORAIL.splitlines())
    assert read_export(older.encode())[1].rows.select("fatalities", "injuries").row() == (None, None)


def test_eurostats_gaps_flags_and_totals():
    file_format, export = read_export(EUROSTAT_VICTIMS.encode(), file_name="victims (1).tsv")
    assert (file_format.source, export.table) == ("eurostat_victims", "accident_statistics")
    cells = {
        (series, year): rest for series, year, *rest in export.rows["series", "year", "value", "flag", "counts"].rows()
    }
    assert cells["NR,TOTAL,KIL,ES", 2021] == [7, "p", "fatalities"]
    assert cells["NR,TOTAL,KIL,NO", 2020] == [None, "c", "fatalities"]
    assert cells["P_MHAB,TOTAL,KIL,ES", 2020] == [1, None, None]
    assert (export.totals["geo"], export.totals["accident"]["COLLIS"]) == ({"EU28": ["ES"]}, ["COLLIS_X_LVLCROS"])


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(EUROSTAT_TRAFFIC.encode()),
        b"unit,geo\\time\t2021\t2021Q1\t2020\nMIO_PKM,ES\t200\t50\t100\nMIO_PKM,NO\t:\t:\t10\n",
        b"unit,time\\geo\tES\tNO\nMIO_PKM,2020\t100\t10\nMIO_PKM,2021\t200\t: c\n",
        b'"unit,geo\\time",2020,2021\n"MIO_PKM,ES",100,200\n"MIO_PKM,NO",10,:\n',
    ],
    ids=["present", "older", "years down", "saved as CSV"],
)
def test_eurostats_layouts_give_the_same_series(content):
    assert set(read_export(content)[1].rows.select("series", "year", "amount", "unit").rows()) == {
        ("MIO_PKM,ES", 2020, 100, "MIO_PKM"),
        ("MIO_PKM,ES", 2021, 200, "MIO_PKM"),
        ("MIO_PKM,NO", 2020, 10, "MIO_PKM"),
        ("MIO_PKM,NO", 2021, None, "MIO_PKM"),
    }


def test_estonia_is_no_total_of_the_european_economic_area():
    assert read_export(b"unit,geo\\time\t2020\nNR,EE\t1\nNR,EEA31\t9\n")[1].totals["geo"] == {"EEA31": ["EE"]}


def test_deaths_that_only_another_railroad_reports_are_not_lost_in_silence():
    text = fra_csv(2016)
    export = read_export(text.replace("T110,0,0,2,", "T110,3,7,2,").encode())[1]
    assert export.warnings == ["Reports with JOINTCD 2 or 3 state 3 killed and 7 injured, who are not counted."]
    assert "CASKLD" in export.caveat
    assert read_export(text.encode())[1].caveat is None


def test_the_portals_columns_about_the_railroad_are_known_as_such():
    text = PORTAL.replace("Narrative", "County Name,State Name,Total Persons Killed").replace("SECRET", "COOK,IOWA,2")
    file_format, export = read_export(text.encode())
    assert {"COUNTY", "STATE_NAME"} <= file_format.asset_columns & set(export.own_columns)
    assert export.rows["attributes"].map.get("CASKLD").item() == "2"


def test_a_decimal_column_in_parquet_has_no_thousands():
    rows = pl.read_csv(fra_csv(2019, killed=1).encode()).with_columns(pl.col("TOTKLD").cast(pl.Decimal(9, 3)))
    rows.write_parquet(content := io.BytesIO())
    assert read_export(content.getvalue())[1].rows["fatalities"].sum() == 52
