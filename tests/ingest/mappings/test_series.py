import pytest

from riskhouse.ingest import FileRefusedError
from tests.ingest.mappings.samples import KM, MERGED, STACKED, TWO_ROWS
from tests.ingest.saving import as_csv, as_xlsx, findings, read


def figures(export):
    column = "amount" if export.table == "exposure" else "value"
    return {(series, year): figure for series, year, figure in export.rows.select("series", "year", column).rows()}


@pytest.mark.parametrize(
    "content", [as_csv(MERGED), as_csv(MERGED, ";").encode("utf-16"), as_xlsx(Fires=MERGED)], ids=lambda _: ""
)
def test_merged_headings_notes_dashes_and_footnotes(content):
    export = read(content, TWO_ROWS + 'counts = { Fires = "incidents", Deaths = "fatalities" }', "accident_statistics")
    assert figures(export) == {
        ("East / Total / Fires", 2021): 2010, ("East / Total / Fires", 2022): 2012,
        ("East / Total / Deaths", 2021): 3, ("East / Total / Deaths", 2022): None,
        ("East / Harbour / Fires", 2021): 2000, ("East / Harbour / Fires", 2022): 2005,
        ("East / Harbour / Deaths", 2021): 0, ("East / Harbour / Deaths", 2022): 1,
    }  # fmt: skip
    last = export.rows.filter(series="East / Harbour / Deaths", year=2022)
    assert last.select("flag", "counts", "row_number").row() == ("*", "fatalities", 7)
    assert (export.dimensions, export.totals["District"]) == (["measure"], {"Total": ["Harbour"]})


def test_a_table_is_chosen_by_its_title_and_part_of_a_year_is_flagged():
    keys = 'header_rows = ["year"]\nunit = "passenger"\nscale = 1000\nbelow = "passengers"'
    export = read(STACKED, keys, "exposure")
    assert figures(export) == {("A", 2020): 10_000, ("A", 2021): 20_000, ("A", 2022): 30_000}
    assert (export.first_year, export.rows["flag"][0]) == (2021, "partial")
    assert "2020" in findings(export)["partial_years"]
    assert "Total" in export.warnings[0]


def test_counts_that_look_like_years_are_no_header_and_a_repeated_header_is_no_new_table():
    rows = [*STACKED[:3], STACKED[1], *STACKED[3:]]
    export = read(rows, 'header_rows = ["year"]\nbelow = "Trains"', "accident_statistics")
    assert export.rows["value"].sum() == 1995 + 2001 + 2003 + 15


def test_years_under_their_measures():
    rows = [["", "Fires", "", "Deaths", ""], ["Area", "2021", "2022", "2021", "2022"], ["X", "1", "2", "3", "4"]]
    assert figures(read(rows, 'header_rows = ["measure", "year"]', "accident_statistics")) == {
        ("X / Fires", 2021): 1, ("X / Fires", 2022): 2, ("X / Deaths", 2021): 3, ("X / Deaths", 2022): 4,
    }  # fmt: skip


def test_a_row_shifted_by_a_bare_thousands_comma_is_rejected():
    export = read("Line,2021,2022\nA,4,907,5\nB,1,2\n", 'header_rows = ["year"]', "accident_statistics")
    assert (export.rejected["row_number"].to_list(), set(export.rows["series"])) == ([2], {"B"})


def test_a_row_without_a_label_is_rejected_and_labels_may_stand_last():
    export = read("2021,2022,Line\n1,2,A\n3,4,B\n4,6,\n", 'header_rows = ["year"]', "accident_statistics")
    assert (export.rejected["row_number"].to_list(), set(export.rows["series"])) == ([4], {"A", "B"})


def test_years_down_with_a_column_a_series_below_a_title():
    rows = [
        ["Last survey"],
        ["Year", "A", "B"],
        ["2021", "9", "9"],
        [],
        ["Traffic"],
        ["Year", "A", "B"],
        ["2021", "1", "2"],
    ]
    export = read(rows, KM.replace('"Km"', '["A", "B"]') + 'below = "Traffic"', "exposure")
    assert figures(export) == {("A", 2021): 1, ("B", 2021): 2}


@pytest.mark.parametrize(
    ("content", "keys", "amount"),
    [
        ("Year,Km\n2021,1.234", "", 1.234),
        ('Year,Km\n2021,"1,234"\n2022,"1,234,567"', "", 1234),
        ("Year;Km\n2021;1.234\n2022;7,5", "", 1234),
        ("Year;Km\n2021;1,234\n2022;7,5", "", 1.234),
        ("Year;Km\n2021;1 234,5", "", 1234.5),
        ("Year;Km\n2021;1,234", 'decimal_mark = "."', 1234),
        ("Year;Km\n2021;1.234", 'decimal_mark = ","', 1234),
        (as_xlsx(Km=[["Year", "Km"], [2021, 1.234], [2022, "7,5"]]), 'decimal_mark = ","', 1.234),
    ],
    ids=lambda _: "",
)
def test_the_decimal_mark_is_shown_or_stated(content, keys, amount):
    export = read(content, KM + keys, "exposure")
    assert (export.rows["amount"][0], export.rejected.height) == (amount, 0)


def test_a_cell_with_the_other_mark_is_rejected():
    assert (
        read("Year;Km\n2021;4,100\n2022;4,10", KM + 'decimal_mark = "."', "exposure").rejected["row_number"].item() == 3
    )


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        ('Year,Km\n2021,"1,234"', KM, "decimal_mark"),
        ("Year;Km\n2021;1.234", KM, "decimal_mark"),
        ("Year,Km\n2021,1\n2021,2", KM, "rows 2 and 3 give different figures"),
        (STACKED, 'header_rows = ["year"]\nunit = "hour"', "Trains; Passengers"),
        (STACKED, 'header_rows = ["year"]\nunit = "hour"\nbelow = "Freight"', 'no table below "Freight"'),
        (MERGED, 'header_rows = ["year", "measure"]\nunit = "hour"', 'zero = "-"'),
        (MERGED, 'header_rows = ["year"]\nunit = "hour"\nzero = "-"', "header_rows"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_told_is_asked(content, keys, words):
    with pytest.raises(FileRefusedError, match=words):
        read(content, keys, "exposure")


def test_two_lines_of_one_length_do_not_count_once():
    rows = [["Year", "Line", "Km"], ["2021", "A", "100"], ["2021", "B", "100"]]
    with pytest.raises(FileRefusedError, match=r'rows 2 and 3 .* list "Line" under columns\.series'):
        read(rows, KM, "exposure")
    assert read([*rows[:2], rows[1]], KM, "exposure").rows_merged == 1


def test_all_lines_is_a_total_and_all_others_is_not():
    rows = [["Line", "2021", "2022"], ["A", "1", "1"], ["All others", "2", "2"], ["All lines", "3", "3"]]
    export = read(rows, 'header_rows = ["year"]\nunit = "train_km"', "exposure")
    assert export.totals == {"Line": {"All lines": ["A", "All others"]}}


def test_a_last_row_of_odd_figures_is_not_taken_for_a_note():
    keys, top = 'header_rows = "year"\nunit = "train_km"', "Line,2020,2021\nA,1,2\n"
    assert read(top + "B,1.5E+11,\n", keys, "exposure").rows["amount"].sum() == 3 + 1.5e11
    assert read(top + "B,ca. 5,ca. 6\n", keys, "exposure").rejected["row_number"].to_list() == [3]
