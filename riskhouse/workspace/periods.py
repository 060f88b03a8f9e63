"""How often a source expects new data."""

import re
from calendar import monthrange
from datetime import date, timedelta

from riskhouse.messages import msg

_DAYS = {"day": 1, "d": 1, "week": 7, "w": 7}
_MONTHS = {"month": 1, "quarter": 3, "year": 12, "y": 12}
_ADVERBS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "yearly": "year"}
_PERIOD = re.compile(rf"([1-9]\d{{0,2}})? *({'|'.join([*_DAYS, *_MONTHS])})s?")


def checked_period(written: object) -> str:
    if not isinstance(written, str) or not _parsed(written):
        raise ValueError(
            msg(
                "settings.invalid_period",
                'give whole days, weeks, months, quarters or years, in quotes, such as "45 days".',
            )
        )
    return written.strip()


def one_period_after(day: date, period: str) -> date:
    """The day that is one period later. A month after 31 January is the last of February."""
    found = _parsed(period)
    assert found
    count, unit = int(found[1] or 1), found[2]
    if unit in _DAYS:
        return day + timedelta(days=count * _DAYS[unit])
    year, month = divmod(day.year * 12 + day.month - 1 + count * _MONTHS[unit], 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def _parsed(written: str) -> re.Match[str] | None:
    text = written.strip().lower()
    return _PERIOD.fullmatch(_ADVERBS.get(text, text))
