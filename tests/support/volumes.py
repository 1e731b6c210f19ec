"""Made-up daily volume with New York's calendar."""

import numpy as np
import pandas as pd
from pandas.tseries import holiday
from scipy.signal import lfilter

EXPIRY, HALF_DAY = 0.8, -1.0


class _NewYork(holiday.AbstractHolidayCalendar):
    rules = (
        holiday.Holiday("New Year", month=1, day=1, observance=holiday.sunday_to_monday),
        holiday.GoodFriday,
        holiday.USMemorialDay,
        holiday.USLaborDay,
        holiday.USThanksgivingDay,
        holiday.Holiday("Christmas", month=12, day=25, observance=holiday.nearest_workday),
    )


def expiry_days(days):
    return days[(days.month % 3 == 0) & (days.day_of_week == 4) & (days.day >= 15) & (days.day <= 21)]


def half_days(days):
    after_thanksgiving = (days.month == 11) & (days.day_of_week == 4) & (days.day >= 23) & (days.day <= 29)
    return days[after_thanksgiving | ((days.month == 12) & (days.day == 24))]


def log_volume(first="2010", last="2015-12-31", seed=0):
    """An AR(1) with coefficient 0.6 and shocks of 0.15, plus EXPIRY and HALF_DAY."""
    days = pd.bdate_range(first, last).difference(_NewYork().holidays(first, last))
    own = lfilter([1], [1, -0.6], np.random.default_rng(seed).normal(0, 0.15, len(days)))
    return pd.Series(
        14 + own + EXPIRY * days.isin(expiry_days(days)) + HALF_DAY * days.isin(half_days(days)), days
    )
