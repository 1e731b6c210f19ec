import exchange_calendars
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.calendars.holidays import kept_holidays
from foreshock.calendars.periods import Calendar, to_date, to_days


def sessions(code):
    return to_days(exchange_calendars.get_calendar(code, "2003-01-01", "2021-12-31").sessions)


@pytest.fixture(scope="module")
def new_york():
    return sessions("XNYS")


@pytest.mark.parametrize(("code", "most_missed"), [("XNYS", 1), ("XETR", 5), ("XLON", 2)])
def test_the_holidays_ahead_are_the_exchanges(code, most_missed):
    days = sessions(code)
    weekdays = to_days(pd.bdate_range("2016-01-01", "2021-12-20"))
    closed, expected = set(weekdays) - set(days), set(kept_holidays(days, weekdays[0], weekdays[-1]))
    # No past foretells a state funeral or a holiday that was moved.
    assert len(closed - expected) <= most_missed
    assert len(expected - closed) <= 1


@pytest.mark.parametrize(("origin", "target"), [("2019-07-03", "2019-07-05"), ("2018-12-31", "2019-01-02")])
def test_a_daily_target_skips_a_known_holiday(new_york, origin, target):
    days = new_york[new_york <= np.datetime64(origin).astype(int)][-500:]
    assert str(to_date(Calendar.of(days).targets(days, days[-1:], 1)[0])) == target


@given(last=st.integers(5, 4500), steps=st.integers(1, 120))
def test_a_target_depends_on_no_later_observation(new_york, last, steps):
    calendar, origin = Calendar.of(new_york), new_york[last : last + 1]
    assert calendar.targets(new_york, origin, steps) == calendar.targets(new_york[: last + 1], origin, steps)


@pytest.mark.parametrize(("every", "count"), [("B", 252), ("D", 365.25), ("ME", 12), ("QE", 4)])
def test_observations_per_year(every, count):
    assert Calendar.of(to_days(pd.date_range("2000", periods=99, freq=every))).per_year == count


@pytest.mark.parametrize(
    "year", [year for year in range(2008, 2021) if pd.Timestamp(year, 1, 1).day_of_week < 5]
)
def test_new_years_day_is_known_from_four_years_whichever_weekdays_it_fell_on(new_york, year):
    first, new_year = to_days(pd.DatetimeIndex([f"{year - 4}-01-04", f"{year}-01-01"]))
    days = new_york[(new_york >= first) & (new_york < new_year)]
    assert Calendar.of(days).targets(days, days[-1:], 1)[0] == new_york[new_york >= new_year][0]
