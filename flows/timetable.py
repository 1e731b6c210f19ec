"""The configuration's schedule in terms that Prefect cannot read otherwise.

Prefect's cron dialect differs from the one that catch-up and `status` use. So it is never given the
expression itself, only the minutes, hours, days and months that the expression was found to mean.
"""

from collections.abc import Collection, Iterator
from datetime import datetime

from cronsim import CronSim
from prefect import schedules

from ..config.operations import Schedule

_WEEKDAYS = ("SU", "MO", "TU", "WE", "TH", "FR", "SA")
_WHOLE_MONTH = range(1, 32)


def timetable(schedule: Schedule) -> schedules.Schedule:
    """Return a plain cron schedule where there is one, and otherwise recurrence rules."""
    cron = CronSim(schedule.cron, datetime.now())
    if min(cron.days) < 0 or any(isinstance(day, tuple) for day in cron.weekdays):
        return schedules.RRule("\n".join(_rules(cron)), timezone=schedule.timezone)
    days, weekdays = (
        _field(cron.days, 31),
        _field({day % 7 for day in cron.weekdays if isinstance(day, int)}, 7),
    )
    if not cron.day_and and "*" in (days, weekdays):
        days = weekdays = "*"
    fields = _field(cron.minutes, 60), _field(cron.hours, 24), days, _field(cron.months, 12), weekdays
    return schedules.Cron(" ".join(fields), timezone=schedule.timezone, day_or=not cron.day_and)


def _rules(cron: CronSim) -> Iterator[str]:
    """A rule fires on the dates that match both its BYMONTHDAY and its BYDAY, and the rules add up."""
    in_month, in_week = list(_days_of_month(cron)), _days_of_week(cron)
    if cron.day_and:
        terms = [
            (days, [name for name in names if name[-2:] in allowed])
            for days, allowed in in_month
            for names in in_week
        ]
    else:
        terms = [*in_month, *((_WHOLE_MONTH, names) for names in in_week)]
    times = f"BYMONTH={_listed(cron.months)};BYHOUR={_listed(cron.hours)};BYMINUTE={_listed(cron.minutes)}"
    for days, names in terms:
        if days and names:
            yield f"RRULE:FREQ=MONTHLY;{times};BYSECOND=0;BYMONTHDAY={_listed(days)};BYDAY={','.join(names)}"


def _days_of_month(cron: CronSim) -> Iterator[tuple[Collection[int], list[str]]]:
    """Yield days, negative from the month's end, with the weekdays on which they count."""
    yield [day for day in cron.days if day > 0], list(_WEEKDAYS)
    if CronSim.LAST in cron.days:
        yield [-1], list(_WEEKDAYS)
    if CronSim.LAST_WEEKDAY in cron.days:
        yield [-1], ["MO", "TU", "WE", "TH"]
        yield [-3, -2, -1], ["FR"]


def _days_of_week(cron: CronSim) -> tuple[list[str], list[str]]:
    """Return the plain weekdays, and those such as the second Monday. One rule cannot hold both kinds."""
    plain = {_WEEKDAYS[day % 7] for day in cron.weekdays if isinstance(day, int)}
    counted = (day for day in cron.weekdays if isinstance(day, tuple))
    nth = {f"{-1 if place == CronSim.LAST else place}{_WEEKDAYS[day % 7]}" for day, place in counted}
    return sorted(plain), sorted(nth)


def _field(values: Collection[int], possible: int) -> str:
    return "*" if len(values) == possible else _listed(values)


def _listed(values: Collection[int]) -> str:
    return ",".join(map(str, sorted(values)))
