"""Telling a last row that cuts its week, month, quarter or year short.

A provider ends such a table with the period so far, dated on the day of the download. That row alone breaks
the habit of the others, which stand at their periods' ends or at their starts.
"""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .periods import MONTHS, Calendar, Days, to_date

_NOUNS = {"weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}
#: The habit is read from so many of the newest rows, if there are at least as many as the second.
_ROWS_JUDGED, _FEWEST_ROWS = 60, 3
#: This share of those rows keeps the habit. Holidays move the others.
_USUAL = 0.8
#: A row stands at an end of its period if no more weekdays lie between, as for a month's last Friday.
_NEAR = 4
#: A weekly or monthly series does not show its market's holidays, so those of large markets stand in.
_HOLIDAYS = ("01-01", "05-01", "06-19", "07-03", "07-04", "12-24", "12-25", "12-26", "12-31")


@dataclass(frozen=True)
class ShortPeriod:
    """The last period of a series, which its rows do not cover."""

    noun: str
    #: The dates of its rows: the last one, and any that opened the period.
    days: Days

    @property
    def note(self) -> str:
        return f"Left out the last {self.noun}, which is not whole: it stops on {to_date(self.days[-1])}."


def short_period(days: Days) -> ShortPeriod | None:
    """Return the last period of sorted, distinct dates if it is cut short."""
    return _short_period(days[-_ROWS_JUDGED - 1 :].tobytes())


@functools.lru_cache(maxsize=64)
def _short_period(newest_days: bytes) -> ShortPeriod | None:
    """The many columns of a table share their dates, so the answer is kept."""
    days = np.frombuffer(newest_days, np.int64)
    earlier = days[:-1]
    calendar = Calendar.of(earlier)
    if len(earlier) < _FEWEST_ROWS or calendar.frequency not in _NOUNS:
        return None
    last = int(days[-1])
    start = (
        _short_months(earlier, last, calendar) if calendar.frequency in MONTHS else _short_week(earlier, last)
    )
    return None if start is None else ShortPeriod(_NOUNS[calendar.frequency], days[days >= start])


def _short_months(earlier: Days, last: int, calendar: Calendar) -> int | None:
    """Return the first day of the last row's period, if that is cut short."""
    periods = calendar.period(np.append(earlier, last))
    starts, ends = calendar.last_day(periods - 1) + 1, calendar.last_day(periods)
    before, after = _weekdays(starts[:-1], earlier), _weekdays(earlier + 1, ends[:-1] + 1)
    start, days_left = int(starts[-1]), _trading_days(last + 1, int(ends[-1]) + 1)
    if _usual(after) <= _NEAR:
        return start if days_left > _usual(after) else None
    if _usual(before) <= _NEAR and days_left:
        is_late = _trading_days(start, last) > before.max() + 1
        return start if is_late or earlier[-1] >= start else None
    return None


def _short_week(earlier: Days, last: int) -> int | None:
    """Return the first day of the last row's week, if that is cut short."""
    counts = np.bincount(earlier % 7)
    usual_day = int(counts.argmax())
    if counts[usual_day] < _USUAL * len(earlier):
        return None
    days_past = (last - usual_day) % 7
    if to_date(usual_day).weekday() == 0:
        # Rows on Mondays open their weeks, and a holiday moves one to Tuesday.
        monday = last - days_past
        is_late = days_past > 1 and _trading_days(last + 1, monday + 7) > 0
        return monday if is_late or earlier[-1] >= monday else None
    # Other rows close their weeks, and a holiday may delay one by a day.
    is_delayed = days_past == 1 and last - earlier[-1] > 1
    due = last + (7 - days_past) % 7
    return last if not is_delayed and _trading_days(last + 1, due + 1) > 0 else None


def _usual(counts: Days) -> int:
    return int(np.quantile(counts, _USUAL, method="higher"))


def _weekdays(starts: Days, ends: Days) -> Days:
    """Count the weekdays from each start to just before its end."""
    return np.asarray(np.busday_count(starts.astype("M8[D]"), ends.astype("M8[D]")))


def _trading_days(start: int, end: int) -> int:
    """Count the weekdays from `start` to just before `end` that are no common holiday."""
    days = np.arange(start, end).astype("M8[D]")
    holidays = np.concatenate([_holidays(to_date(day).year) for day in (start - 1, end - 1)])
    return int(np.is_busday(days, holidays=holidays).sum())


@functools.cache
def _holidays(year: int) -> NDArray[np.datetime64]:
    fixed = [np.datetime64(f"{year:04}-{day}") for day in _HOLIDAYS]
    easter = np.datetime64((pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date())
    memorial_day = np.busday_offset(np.datetime64(f"{year:04}-05-31"), 0, "backward", "Mon")
    thanksgiving = np.busday_offset(np.datetime64(f"{year:04}-11-01"), 3, "forward", "Thu")
    return np.array([*fixed, easter - 2, easter + 1, memorial_day, thanksgiving])
