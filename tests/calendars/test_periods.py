import numpy as np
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
