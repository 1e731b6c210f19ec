import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.calendars.periods import Calendar, to_day, to_days, to_index


@given(st.lists(st.dates(), min_size=1, max_size=20))
def test_months_agree_with_numpys_calendar(dates):
    days, months = np.array([to_day(day) for day in dates]), np.array(dates, dtype="datetime64[M]")
    monthly = Calendar.named("monthly")
    assert list(monthly.period(days)) == list(months.astype(int))
    assert list(monthly.dated(days)) == list((months + 1).astype("datetime64[D]").astype(int) - 1)
    assert list(to_days(to_index(days))) == list(days)


@pytest.mark.parametrize("sessions", [["2024-01-20"], ["2024-01-20", "2024-03-02"], ["2023-11-12"]])
def test_a_special_session_on_a_weekend_makes_no_seven_day_market(sessions):
    days = to_days(pd.bdate_range("2023-08-01", "2024-06-28").union(pd.to_datetime(sessions)))
    for end in range(60, len(days)):
        calendar = Calendar.of(days[:end])
        assert calendar.per_year == 252
        assert to_index(calendar.after(days[end - 1 : end])).day_of_week < 5


@pytest.mark.parametrize("week", ["1111111", "1111110", "1111001"])
@pytest.mark.parametrize("count", [10, 60, 300])
def test_a_market_that_trades_every_weekend_does_not_rest_on_them(week, count):
    days = to_days(pd.bdate_range("2024-01-01", periods=count, freq="C", weekmask=week))
    assert not Calendar.of(days).weekdays_only
