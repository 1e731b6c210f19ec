import pandas as pd
import pytest
from pandas.tseries.holiday import GoodFriday, USFederalHolidayCalendar

from foreshock.calendars.cut_short import short_period
from foreshock.calendars.periods import to_days, to_index

HOLIDAYS = USFederalHolidayCalendar().holidays("2000", "2027").union(GoodFriday.dates("2000", "2027"))
# Exchanges stay open on Veterans Day, and did on the first Juneteenth.
HOLIDAYS = HOLIDAYS[(HOLIDAYS.month != 11) | (HOLIDAYS.day > 12)]
HOLIDAYS = HOLIDAYS[HOLIDAYS != "2021-06-18"]
TRADING = pd.bdate_range("2000", "2026-12-31").difference(HOLIDAYS).to_series()


def left_out(dates):
    period = short_period(to_days(pd.DatetimeIndex(dates)))
    return list(to_index(period.days).strftime("%Y-%m-%d")) if period else []


def rows(frequency, until, *more):
    return [*pd.date_range(end=until, periods=30, freq=frequency), *map(pd.Timestamp, more)]


@pytest.mark.parametrize(
    ("frequency", "until", "last"),
    [
        *((ends, "2026-04-30", last) for ends in ("ME", "BME") for last in ("2026-05-01", "2026-05-28")),
        ("MS", "2026-04-01", "2026-05-14"),
        ("BMS", "2026-04-01", "2026-05-14"),
        ("QE", "2026-03-31", "2026-05-29"),
        ("QS", "2026-01-01", "2026-05-14"),
        ("YE", "2025-12-31", "2026-11-30"),
        *(("W-FRI", "2026-05-08", f"2026-05-{day}") for day in range(11, 15)),
        ("W-SUN", "2026-05-10", "2026-05-13"),
        ("W-WED", "2026-05-06", "2026-05-07"),
        ("W-MON", "2026-05-04", "2026-05-14"),
    ],
)
def test_a_last_row_within_its_period_is_left_out(frequency, until, last):
    assert left_out(rows(frequency, until, last)) == [last]


@pytest.mark.parametrize(("frequency", "start"), [("MS", "05-01"), ("QS", "04-01"), ("W-MON", "05-11")])
def test_a_live_quote_takes_the_row_that_opened_its_period_with_it(frequency, start):
    assert left_out(rows(frequency, f"2026-{start}", "2026-05-12")) == [f"2026-{start}", "2026-05-12"]


@pytest.mark.parametrize("period", ["W", "M", "Q", "Y"])
@pytest.mark.parametrize("day", ["first", "last"])
def test_no_whole_period_of_a_market_with_holidays_is_left_out(period, day):
    dates = TRADING.groupby(TRADING.index.to_period(period)).agg(day).tolist()[:-1]
    assert [dates[end - 1] for end in range(12, len(dates)) if left_out(dates[max(end - 70, 0) : end])] == []


@pytest.mark.parametrize(
    "frequency", ["ME", "MS", "WOM-3FRI", "WOM-1MON", "LWOM-FRI", "W-SAT", "2W", "10D", "B"]
)
def test_a_row_that_keeps_the_habit_of_the_others_stays(frequency):
    dates = pd.date_range("2015", periods=120, freq=frequency)
    assert [dates[end - 1] for end in range(12, 120) if left_out(dates[:end])] == []


def test_a_holiday_may_delay_a_weekly_row_by_a_day():
    assert left_out(rows("W-WED", "2026-05-06", "2026-05-14")) == []
