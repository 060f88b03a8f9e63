from datetime import date, timedelta

import polars as pl
import pytest

from riskhouse.ingest.coverage import full_years


def weekly(first, last):
    return pl.date_range(date.fromisoformat(first), date.fromisoformat(last), timedelta(days=7), eager=True)


@pytest.mark.parametrize(
    ("files", "years"),
    [
        ([weekly("2019-01-04", "2021-02-28")], [2019, 2020]),
        ([weekly("2019-08-01", "2020-12-30")], [2020]),
        ([weekly("2016-01-01", "2016-12-31"), weekly("2019-01-01", "2019-12-31")], [2016, 2019]),
        ([weekly("2020-01-01", "2020-06-30"), weekly("2020-07-03", "2020-12-31")], [2020]),
        ([weekly("2020-01-01", "2020-03-31"), weekly("2020-10-01", "2020-12-31")], []),
        ([weekly("2020-01-01", "2020-12-31").append(pl.Series([date(2002, 5, 5), date(2023, 1, 9)]))], [2020]),
        ([pl.Series([date(2019, 3, 5), date(2021, 11, 1)])], [2019, 2020, 2021]),
        ([weekly("2023-01-01", "2024-12-31")], [2023]),
    ],
    ids=["ends early", "starts late", "years apart", "halves", "a hole", "outliers", "sparse", "not over"],
)
def test_the_years_that_dates_cover(files, years):
    assert full_years(files, arrival_year=2024) == years
