"""Checks of the cron expression and the time zone in riskhouse.toml."""

from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

from riskhouse.text import quoted, suggestion

_ADVICE = 'Write minute, hour, day, month and weekday, such as "30 6 * * mon-fri".'


def checked_cron(expression: str) -> str:
    from croniter import CroniterBadDateError, croniter

    if len(expression.split()) > 6:  # a seventh field, the year, would run out
        raise ValueError(f"{quoted(expression)} has too many fields. {_ADVICE}")
    try:
        croniter(expression, datetime.now()).get_next()
    except CroniterBadDateError:
        raise ValueError(f"{quoted(expression)} is never due. {_ADVICE}") from None
    except (ValueError, KeyError, IndexError):
        raise ValueError(f"{quoted(expression)} is no cron expression. {_ADVICE}") from None
    return expression.strip()


def checked_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        near = suggestion(name, available_timezones())
        advice = near if near.startswith("Did") else 'Write one such as "Asia/Seoul" or "UTC".'
        raise ValueError(f"{quoted(name)} is no time zone. {advice}") from None
    return name
