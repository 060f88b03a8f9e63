import csv
import gzip
import json
from datetime import date

import pytest

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.mappings.starter import starter_mapping
from tests.ingest.mappings.samples import RECORDS, TYPED, as_parquet
from tests.ingest.saving import COLUMNS, LOG, as_csv, as_xlsx, findings, read

PLAIN = as_csv(LOG)


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(as_csv(LOG, separator) for separator in ";\t|"),
        as_csv(LOG, quoting=csv.QUOTE_ALL, lineterminator="\r\n"),
        as_csv(
            [
                ["Log, north"],
                [],
                [" REF ", "date", "CAUSE", "Killed:", "Site"],
                LOG[1],
                [""] * 5,
                *LOG[2:],
                ["End of list"],
            ]
        ),
        as_csv([[*reversed(row), ""] for row in LOG]),
        as_csv(LOG, ";")
        .replace("2021-03-05", "05.03.2021")
        .replace("2021-03-25", "25.03.2021")
        .replace(";2;", ";2,0;"),
        "sep=;\n" + as_csv(LOG, ";").replace(";;", ";n/a;"),
        gzip.compress(PLAIN.encode()),
        as_xlsx(Notes=[["About"]], Log=[["Title"], [], *TYPED]),
        as_parquet(),
        json.dumps(RECORDS, default=str, indent=1),
        json.dumps({"count": 3, "items": RECORDS}, default=str).encode("utf-16"),
        "\n".join(json.dumps(record, default=str) for record in RECORDS),
    ],
    ids=lambda _: "",
)
def test_a_log_gives_the_same_rows_however_it_was_saved(content):
    export = read(content)
    assert export.rows.select("incident_id", "occurred_on", "cause", "fatalities", "attributes").rows() == [
        ("007", date(2021, 3, 5), "Corrosión", 0, {"Site": "North"}),
        ("008", date(2021, 3, 25), 'Digger, 30" pipe', 2, {"Site": "South"}),
        ("009", date(2022, 11, 1), "Landslide", None, {"Site": "North"}),
    ]
    assert (export.rows_read, findings(export), export.warnings) == (3, {}, [])


def test_each_fault_is_rejected_merged_or_named():
    rows = [
        ["Ref", "Date", "Cause", "Killed", "Lat", "Lon"],
        ["1", "2021-03-05", "first", "0", "37.5", "127"],
        ["1", "2021-03-05", "revised", "1", "37,5", "127"],
        ["2", "2021-02-30", "", "0", "", ""],
        ["3", "2199-01-01", "", "0", "", ""],
        ["", "2021-04-01", "", "0", "", ""],
        ["4", "2021-04-01", "", "1.5", "", ""],
        ["5", "2021-04-01", "", "0", "127", "37.5"],
    ]
    export = read(rows, COLUMNS.replace(" }", ', latitude = "Lat", longitude = "Lon" }'))
    assert export.rows.select("incident_id", "cause", "latitude").rows() == [("1", "revised", 37.5), ("5", None, None)]
    assert export.rejected["row_number"].to_list() == [4, 5, 6, 7]
    assert (export.rows_read, export.rows_merged) == (7, 1)
    assert {name: text[-3:] for name, text in findings(export).items()} == {
        "duplicate_keys": " 1.",
        "future_dates": " 5.",
        "coordinates": " 5.",
    }


def test_keys_dates_and_tolls_of_several_columns_and_value_maps():
    rows = [
        ["Depot", "No", "Y", "M", "D", "Code", "Major", "Minor"],
        ["A", "1", "2021", "3", "5", "c", "1", "none"],
        ["B", "1", "2021", "3", "6", "X", "-", "2"],
    ]
    keys = """values = { cause = { C = "Corrosion" }, injuries = { none = 0 } }
        zero = "-"
        [columns]
        incident_id = ["Depot", "No"]
        occurred_on = ["Y", "M", "D"]
        cause = "Code"
        injuries = ["Major", "Minor"]"""
    assert read(rows, keys).rows.select("incident_id", "occurred_on", "cause", "injuries").rows() == [
        ("A/1", date(2021, 3, 5), "Corrosion", 1),
        ("B/1", date(2021, 3, 6), "X", 2),
    ]


def test_without_ids_equal_rows_all_count_and_keep_their_ids_from_file_to_file():
    keys = 'columns = { occurred_on = "Date", cause = "Cause" }'
    rows = [row[1:] for row in (*LOG, LOG[1])]
    ids = read(rows, keys).rows["incident_id"]
    assert ids.n_unique() == 4
    assert read([rows[0], rows[3]], keys).rows["incident_id"].item() == ids[2]


def test_without_ids_a_value_in_another_column_is_another_incident_and_an_empty_column_is_not():
    keys = 'columns = { occurred_on = "Date", fatalities = "Killed", injuries = "Hurt" }'
    head = ["Date", "Killed", "Hurt"]
    killed, hurt, wider = (
        read(rows, keys).rows["incident_id"].item()
        for rows in (
            [head, ["2021-03-04", "1", ""]],
            [head, ["2021-03-04", "", "1"]],
            [[*head, "Site"], ["2021-03-04", "1", "", ""]],
        )
    )
    assert hurt != killed == wider


def test_people_stay_out():
    private = ["Name", "Reported by", "inspectorName", "Driver", "E-Mail", "Phone no", "Description", "담당자", "Mate"]
    public = {
        "Line name": "L1",
        "Driver age": "41",
        "Workers on site": "3",
        "Caused by": "ice",
        "Ref 2": "a@b.com, 010-1234-5678",
    }
    export = read(
        [[*LOG[0][:4], *private, *public], [*LOG[1][:4], *["Kim Secret"] * len(private), *public.values()]],
        COLUMNS + '\ndrop = "mate"',
    )
    assert export.rows["attributes"].to_list() == [public | {"Ref 2": "[removed], [removed]"}]
    assert ", ".join(private[:-1]) + "." in export.warnings[0]
    assert (
        "Description"
        in read([[*LOG[0], "Description"], [*LOG[1], "x"]], COLUMNS + '\nkeep = "description"').own_columns
    )


def test_a_code_page_that_is_named_is_read():
    content = PLAIN.replace("Corrosión", "коррозия").encode("cp1251")
    assert read(content, COLUMNS + '\nencoding = "cp1251"').rows["cause"][0] == "коррозия"


def test_a_header_that_was_renamed_has_an_alias():
    assert (
        read(PLAIN.replace("Killed", "Deaths"), COLUMNS + '\naliases = { deaths = "Killed" }').rows["fatalities"].sum()
        == 2
    )


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (PLAIN.replace("Killed", "Kiled"), "", 'no column "Killed". Did you mean "Kiled"'),
        (PLAIN.replace(",2,", ',"2,000",'), "", "decimal_mark"),
        (PLAIN.replace(",2,", ",-,"), "", 'zero = "-" or missing = "-"'),
        (as_xlsx(North=LOG, South=LOG), "", "North, South"),
        (as_xlsx(North=LOG), 'sheet = "West"', "Its sheets are North"),
        (PLAIN, "values = { Sites = {} }", 'Did you mean "Site"'),
        (json.dumps(RECORDS, default=str)[:-5], "", "JSON is broken"),
        (json.dumps({"open": RECORDS, "closed": RECORDS}, default=str), "", "open, closed"),
        (as_parquet()[:-20], "", "damaged"),
    ],
    ids=lambda value: "",
)
def test_refusals_name_the_key_or_the_cause(content, keys, words):
    with pytest.raises(FileRefusedError, match=words):
        read(content, f"{COLUMNS}\n{keys}")


def test_the_starter_mapping_reads_the_file_that_it_was_made_for():
    content = as_csv([["Depot log"], *LOG], ";").encode()
    starter = starter_mapping(content, "depot-2021.csv").splitlines()
    assert starter[:4] == ["[[source]]", 'name = "depot"', 'files = "depot*"', 'table = "incidents"']
    assert read(content, "\n".join(starter[4:])).rows.equals(read(content).rows)


@pytest.mark.parametrize(
    ("header", "cell", "is_kept"),
    [
        ("Description", "Broken rail at km 12", True),
        ("Description", "Reported to J. Smith", False),
        ("Description", "CALLED SMITH", False),
        ("Notes", "홍길동 부상", False),
        ("Notes", "a long story " * 7, False),
        ("Valve name", "North Gate", True),
        ("Contact wire", "Copper", True),
        ("Contact", "kim", False),
    ],
)
def test_a_column_is_kept_where_it_names_nobody(header, cell, is_kept):
    assert (header in read([[*LOG[0], header], [*LOG[1], cell]], COLUMNS).own_columns) == is_kept


def test_a_last_row_taken_as_a_note_is_named():
    assert read([*LOG, ["INC 12", "", "", "", ""]], COLUMNS).warnings[-1].endswith(f"row {len(LOG) + 1}.")


def test_codes_that_differ_only_in_case_keep_their_own_meanings():
    text = "Date,Code\n" + "".join(f"2020-01-31,{code}\n" for code in ("mi", "MI", "Mi", "X"))
    keys = 'columns = { occurred_on = "Date", cause = "Code" }\nvalues.cause = { mi = "minor", MI = "mine", x = "dig" }'
    assert read(text, keys).rows["cause"].to_list() == ["minor", "mine", "Mi", "dig"]


def test_a_sum_of_people_too_large_to_store_is_rejected_and_not_unknown():
    text = "Date,A,B\n2020-01-30,2000000000,2000000000\n2020-01-31,1,2\n"
    export = read(text, 'columns = { occurred_on = "Date", injuries = ["A", "B"] }')
    assert (export.rows["injuries"].to_list(), export.rejected["row_number"].to_list()) == ([3], [2])
