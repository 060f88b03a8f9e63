"""Checks of the cron expression and the time zone in riskhouse.toml."""

from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

from riskhouse.messages import joined, msg
from riskhouse.text import did_you_mean, quoted

_CRON_ADVICE = msg("schedule.cron_advice", 'Write minute, hour, day, month and weekday, such as "30 6 * * mon-fri".')
_ZONE_ADVICE = msg("schedule.zone_advice", 'Write one such as "Asia/Seoul" or "UTC".')


def checked_cron(expression: str) -> str:
    from croniter import CroniterBadDateError, croniter

    if len(expression.split()) > 6:  # a seventh field, the year, would run out
        problem = msg("schedule.cron_too_long", "{cron} has too many fields.", cron=quoted(expression))
        raise ValueError(joined([problem, _CRON_ADVICE]))
    try:
        croniter(expression, datetime.now()).get_next()
    except CroniterBadDateError:
        problem = msg("schedule.cron_never_due", "{cron} is never due.", cron=quoted(expression))
        raise ValueError(joined([problem, _CRON_ADVICE])) from None
    except (ValueError, KeyError, IndexError):
        problem = msg("schedule.cron_invalid", "{cron} is no cron expression.", cron=quoted(expression))
        raise ValueError(joined([problem, _CRON_ADVICE])) from None
    return expression.strip()


def checked_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        problem = msg("schedule.unknown_zone", "{name} is no time zone.", name=quoted(name))
        raise ValueError(joined([problem, did_you_mean(name, available_timezones()) or _ZONE_ADVICE])) from None
    return name
