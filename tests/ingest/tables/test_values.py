import polars as pl

from riskhouse.ingest.tables.values import parse_counts, parse_numbers


def cells(*texts):
    return pl.Series("cell", texts, pl.String)


def test_numbers():
    expected = {
        "1,234,567.5": 1234567.5,
        "1.234.567,5": 1234567.5,
        "1 234": 1234,
        "0,125": 0.125,
        "0.125": 0.125,
        "-1.5e3": -1500,
        "12,5": 12.5,
        "1,2,3": None,
        "NaN": None,
        "1e999": None,
        "about 3": None,
    }
    assert parse_numbers(cells(*expected), "thousands").to_list() == list(expected.values())


def test_the_format_says_what_three_digits_mean():
    assert parse_numbers(cells("1,234", "1.234"), "thousands").to_list() == [1234, 1234]
    assert parse_numbers(cells("1,234", "1.234"), "decimals").to_list() == [1.234, 1.234]


def test_counts_are_whole_and_not_negative():
    assert parse_counts(cells("3", "3.0", "2.5", "-1", "1e12", None)).to_list() == [3, 3, None, None, None, None]
