import numpy as np
import pandas as pd

from foreshock.calendars.periods import to_days, to_index
from foreshock.core.volume.days import Almanac, Announced

WEEKDAYS = pd.bdate_range("2024-01-01", "2027-12-31")


def dates_of(kind, holidays=()):
    days = to_days(WEEKDAYS.drop(list(holidays)))
    almanac = Almanac(days, len(days), days[0], days[-1], Announced())
    return list(to_index(days[0] + np.flatnonzero(almanac.kinds[kind])).strftime("%Y-%m-%d"))


def test_indias_expiry_moves_from_thursday_to_tuesday_in_september_2025():
    assert dates_of("last_thursday")[18:22] == ["2025-07-31", "2025-08-28", "2025-09-30", "2025-10-28"]


def test_russell_is_rebuilt_in_december_too_from_2026():
    expected = ["2024-06-28", "2025-06-27", "2026-06-26", "2026-12-11", "2027-06-25", "2027-12-10"]
    assert dates_of("russell_day", holidays=["2024-11-28"]) == expected
