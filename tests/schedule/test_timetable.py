from datetime import UTC, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st

from riskhouse.schedule.timetable import next_due

# Berlin's clocks change at 01:00 UTC on these days.
SPRING, AUTUMN = datetime(2026, 3, 29, 1, tzinfo=UTC), datetime(2026, 10, 25, 1, tzinfo=UTC)


def hours_after(change, expression, start_h, times):
    due, hours = change + timedelta(hours=start_h), []
    for _ in range(times):
        due = next_due(expression, "Europe/Berlin", due)
        hours.append((due.timestamp() - change.timestamp()) / 3600)
    return hours


def test_a_daily_time_comes_once_on_the_days_when_the_clocks_change():
    assert hours_after(SPRING, "30 2 * * *", -30, 3) == [-23.5, 0.5, 23.5]
    assert hours_after(SPRING, "30 2 * * *", 0.25, 1) == [0.5]
    assert hours_after(AUTUMN, "30 2 * * *", -30, 3) == [-24.5, -0.5, 24.5]
    assert hours_after(AUTUMN, "30 2 * * *", 0.25, 1) == [24.5]


@given(st.sampled_from([SPRING, AUTUMN]), st.integers(-200, 200), st.sampled_from([1, 15, 20, 60]))
def test_an_expression_for_every_hour_keeps_its_pace(change, minutes, step):
    expression = "0 * * * *" if step == 60 else f"*/{step} * * * *"
    due = next_due(expression, "Europe/Berlin", change + timedelta(minutes=minutes))
    assert due.timestamp() - change.timestamp() == 60 * step * (minutes // step + 1)


@given(st.integers(0, 365 * 24), st.sampled_from(["Asia/Seoul", "America/New_York", "Australia/Lord_Howe"]))
def test_a_weekday_is_that_of_the_zone(hours, zone):
    after = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(hours=hours)
    later = ((after + timedelta(minutes=30 * step)).astimezone(ZoneInfo(zone)) for step in count(1))
    assert next_due("0 6 * * mon", zone, after) == next(at for at in later if f"{at:%w %H:%M}" == "1 06:00")
