from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from prefect.server.schemas.schedules import CronSchedule, RRuleSchedule
from pydantic import ValidationError

from foreshock.config.operations import Schedule
from foreshock.flows.timetable import timetable

ZONE = "America/New_York"
START = datetime(2027, 1, 1, 0, 0, 30, tzinfo=ZoneInfo(ZONE))


def prefects_slots(schedule, count):
    ours = timetable(schedule)
    if ours.cron:
        theirs = CronSchedule(cron=ours.cron, day_or=ours.day_or, timezone=ours.timezone)
    else:
        theirs = RRuleSchedule(rrule=ours.rrule, timezone=ours.timezone)
    return [slot.timestamp() for slot in theirs._get_dates_generator(n=count, start=START)]


@pytest.mark.parametrize(
    ("cron", "days"),
    [
        ("0 6 LW * *", ["01-29", "02-26", "03-31", "04-30"]),
        ("0 6 */2 * 1", ["01-11", "01-25", "02-01", "02-15"]),
        ("0 6 1 * 1", ["01-01", "01-04", "01-11", "01-18"]),
    ],
)
def test_prefect_fires_on_the_days_of_the_calendar(cron, days):
    expected = [datetime.fromisoformat(f"2027-{day}T06").replace(tzinfo=ZoneInfo(ZONE)) for day in days]
    assert prefects_slots(Schedule(cron=cron, timezone=ZONE), 4) == [slot.timestamp() for slot in expected]


def field(*terms):
    return st.lists(st.sampled_from(terms), min_size=1, max_size=2).map(",".join)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    field("0", "5/25"),
    field("6", "9-17/8"),
    field("*", "*/2", "1-31", "13", "31", "L", "LW", "20/5"),
    field("*", "*/2", "jan-mar", "12"),
    field("*", "*/2", "1-5", "0-6", "7", "sat", "5L", "1#2", "0#5"),
)
def test_prefect_and_catch_up_read_any_expression_alike(minute, hour, day, month, weekday):
    try:
        schedule = Schedule(cron=f"{minute} {hour} {day} {month} {weekday}", timezone=ZONE)
    except ValidationError:
        assume(False)
    slots = [START]
    for _ in range(25):
        slots.append(schedule.slot_after(slots[-1]))
    assert prefects_slots(schedule, 25) == [slot.timestamp() for slot in slots[1:]]
