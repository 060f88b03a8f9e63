"""When a cron expression is next due, also on the days when the clocks change."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo


def next_due(expression: str, zone_name: str | None, after: datetime) -> datetime:
    """The first time after `after` at which the expression is due, in the named zone or else the machine's.

    A time of day that the clocks skip comes an hour late, and one that they repeat comes once. An expression for
    every hour runs through both.
    """
    from croniter import croniter

    zone = ZoneInfo(zone_name) if zone_name else None
    after = after.astimezone(UTC)
    local = after.astimezone(zone)
    # The clocks may just have skipped a time that is still to be made up for.
    day_before = (after - timedelta(days=1)).astimezone(zone).utcoffset() or timedelta()
    offset = local.utcoffset() or timedelta()
    on_the_wall = croniter(expression, after.replace(tzinfo=None) + min(offset, day_before))
    due = after
    while due <= after:
        wall: datetime = on_the_wall.get_next(datetime)
        due = datetime.fromtimestamp(wall.replace(tzinfo=zone).timestamp(), UTC)
    if croniter.expand(expression)[0][1] == ["*"]:
        for steady in {offset, due.astimezone(zone).utcoffset() or timedelta()}:
            sooner: datetime = croniter(expression, after.astimezone(timezone(steady))).get_next(datetime)
            if sooner.astimezone(zone).utcoffset() == steady:
                due = min(due, sooner)
    return due.astimezone(zone)
