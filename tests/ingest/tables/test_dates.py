from datetime import date, datetime

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.tables.dates import own_order, parse_dates, parse_timestamps, publishers_order

SPELLINGS = [
    *("%Y-%m-%d", "%Y/%m/%d %H:%M", "%Y-%m-%dT%H:%M:%S+09:00", "%Y%m%d", "%Y%m%d%H%M%S", "%Y. %m. %d."),
    *("%d.%m.%Y", "%d/%m/%y", "%d-%b-%y", "%d %B %Y, %H:%M", "%A, %B %d, %Y", "%Y년 %m월 %d일"),
]


def cells(*texts):
    return pl.Series("cell", texts, pl.String)


@given(st.dates(date(1970, 1, 1), date(2060, 1, 1)))
def test_dates_come_back_however_spelt(day):
    assert parse_dates(cells(*map(day.strftime, SPELLINGS)), "day").to_list() == [day] * len(SPELLINGS)


def test_times_serials_and_impossible_dates():
    parsed = parse_timestamps(cells("2/9/2010 1:32:05 PM", "2/9/2010 12:10 AM", "40218.5", "2021-02-30"), "month")
    assert parsed.to_list() == [
        datetime(2010, 2, 9, 13, 32, 5),
        datetime(2010, 2, 9, 0, 10),
        datetime(2010, 2, 9, 12),
        None,
    ]


def test_a_publishers_default_order_yields_to_the_dates():
    assert publishers_order(cells("03/04/2021"), "month") == "month"
    assert publishers_order(cells("03/04/2021", "25/04/2021"), "month") == "day"


@pytest.mark.parametrize(
    ("texts", "stated", "first"),
    [
        (["03/04/2021", "25/04/2021"], None, date(2021, 4, 3)),
        (["03/04/2021", "04/25/2021", "13/13/2021"], None, date(2021, 3, 4)),
        (["04/04/2021"], None, date(2021, 4, 4)),
        (["03/04/2021"], "month", date(2021, 3, 4)),
        (["21.03.05"], "year", date(2021, 3, 5)),
        (["3/25/21"], None, date(2021, 3, 25)),
    ],
)
def test_a_teams_dates_or_its_mapping_decide_their_order(texts, stated, first):
    assert parse_dates(cells(*texts), own_order(cells(*texts), stated))[0] == first


@pytest.mark.parametrize(
    ("texts", "stated", "words"),
    [
        (["03/04/2021", "2021-03-25"], None, "day_first"),
        (["03.04.2021"], None, "day_first"),
        (["21.03.05", "22.11.01"], None, "year_first"),
        (["25/04/2021", "04/25/2021"], None, "mix day first"),
        (["03/04/2021", "04/25/2021"], "day", "do not fit the mapping's day_first"),
    ],
)
def test_an_order_in_doubt_is_asked_about(texts, stated, words):
    with pytest.raises(FileRefusedError, match=words):
        own_order(cells(*texts), stated)
