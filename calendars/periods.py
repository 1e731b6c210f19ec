"""The calendar of a series: its frequency, its periods and its gaps."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .holidays import kept_holidays

#: Dates as days since 1970-01-01. Plain integers keep a backfill's thousands of calls cheap.
Days = NDArray[np.int64]

#: The usual step of each frequency in days: the shortest, the mean and the longest.
_STEPS = {
    "daily": (0, 1.0, 3),
    "weekly": (6, 7.0, 8),
    "monthly": (28, 30.44, 33),
    "quarterly": (88, 91.31, 94),
    "annual": (360, 365.25, 370),
}
MONTHS = {"monthly": 1, "quarterly": 3, "annual": 12}
#: Exchanges close for up to this long, around the lunar new year for one.
LONGEST_HOLIDAY = 14
DAYS_PER_YEAR, TRADING_DAYS_PER_YEAR = 365.25, 252

_EPOCH = date(1970, 1, 1).toordinal()
_MICROSECONDS_A_DAY = np.int64(86_400_000_000)
_FIRST_SATURDAY = 2
# The calendar repeats after 400 years. Looking months up is several times as fast as NumPy's conversion.
_CYCLE_MONTHS, _CYCLE_DAYS = 4800, 146_097
_MONTH_STARTS = np.arange(_CYCLE_MONTHS).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
_MONTH_OF_DAY = np.repeat(
    np.arange(_CYCLE_MONTHS, dtype=np.int16), np.diff(_MONTH_STARTS, append=_CYCLE_DAYS)
)
# A daily series skips weekends if its last so many observations do, but for a few special sessions.
# A market that trades on six days has a sixth of its observations on a weekend, and India's up to 3 in 60.
_RECENT_DAYS, _SPECIAL_SESSIONS = 60, 0.07
# A step counts as a gap once it is nearer to two usual steps than to one, with room for uneven series.
_GAP_STEPS = 1.75


@dataclass(frozen=True)
class Calendar:
    """How a series is spaced."""

    frequency: str
    step: float
    weekdays_only: bool = False

    @classmethod
    def of(cls, days: Days) -> "Calendar":
        """Infer the calendar from the median step between sorted dates."""
        if len(days) < 2:
            return cls("irregular", 1.0)
        # A step that occurs, not the mean of two: 31 and 59 days are a monthly series with a gap.
        steps = np.sort(days[1:] - days[:-1])
        step = int(steps[(len(steps) - 1) // 2])
        # Steps of 28 days are February only in a series of a few months; otherwise they are four weeks.
        four_weekly = step == 4 * 7 and len(steps) > 3
        for frequency, (shortest, mean, longest) in _STEPS.items():
            if shortest <= step <= longest and not four_weekly:
                return cls(frequency, mean, frequency == "daily" and _rests_on_weekends(days))
        # The mean of the usual steps keeps the fraction in a satellite's 9.92 days.
        return cls("irregular", float(steps[np.abs(steps - step) <= step / 2].mean()))

    @classmethod
    def named(cls, frequency: str) -> "Calendar":
        return cls(frequency, _STEPS[frequency][1])

    @property
    def per_year(self) -> float:
        """The observations of a usual year."""
        if self.frequency in MONTHS:
            return 12 / MONTHS[self.frequency]
        return TRADING_DAYS_PER_YEAR if self.weekdays_only else DAYS_PER_YEAR / self.step

    def targets(self, days: Days, origins: Days, steps: int) -> Days:
        """Like `after`, for the origins of a series with these `days`, whose known holidays are skipped."""
        if not self.weekdays_only:
            return self.after(origins, steps)
        holidays = kept_holidays(days, origins.min(), origins.max() + 2 * steps + LONGEST_HOLIDAY)
        return np.busday_offset(_dates(origins), steps, "backward", holidays=_dates(holidays)).astype(
            np.int64
        )

    def after(self, days: Days, steps: int = 1) -> Days:
        """Return the days on which the observation `steps` after each of `days` is due."""
        if self.frequency in MONTHS:
            return self.last_day(self.period(days) + steps)
        if self.weekdays_only:
            return np.busday_offset(_dates(days), steps, roll="backward").astype(np.int64)
        return days + round(steps * self.step)

    def period(self, days: Days) -> Days:
        """Number the period of each day. Weeks end on Friday."""
        if self.frequency in MONTHS:
            return _months(days) // MONTHS[self.frequency]
        return (days - _FIRST_SATURDAY) // 7 if self.frequency == "weekly" else days

    def last_day(self, periods: Days) -> Days:
        if self.frequency in MONTHS:
            cycles, months = np.divmod((periods + 1) * MONTHS[self.frequency], _CYCLE_MONTHS)
            ends: Days = cycles * _CYCLE_DAYS + _MONTH_STARTS[months] - 1
            return ends
        return (periods + 1) * 7 + _FIRST_SATURDAY - 1 if self.frequency == "weekly" else periods

    def dated(self, days: Days) -> Days:
        """Date months, quarters and years at their last day; other observations keep their dates."""
        return self.last_day(self.period(days)) if self.frequency in MONTHS else days

    def missing(self, days: Days) -> Days:
        """Count the observations missing between each date and the next. Holidays count as none."""
        if self.frequency in MONTHS:
            skipped: Days = np.maximum(np.diff(self.period(days)) - 1, 0)
            return skipped
        steps = np.diff(days)
        usual = 7 / 5 if self.weekdays_only else self.step
        allowed = LONGEST_HOLIDAY if self.frequency == "daily" else _GAP_STEPS * self.step
        return np.where(steps > allowed, np.rint(steps / usual) - 1, 0).astype(np.int64)


def _rests_on_weekends(days: Days) -> bool:
    recent = days[-_RECENT_DAYS:]
    return bool(np.count_nonzero(~np.is_busday(_dates(recent))) <= _SPECIAL_SESSIONS * len(recent))


def to_days(index: pd.Index) -> Days:
    days: Days = np.asarray(index.values).astype("datetime64[D]").view(np.int64)
    return days


def to_index(days: Days) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((days * _MICROSECONDS_A_DAY).view("datetime64[us]"), name="date", copy=False)


def to_day(day: date) -> int:
    return day.toordinal() - _EPOCH


def days_of(dates: Iterable[date]) -> Days:
    return np.fromiter(map(date.toordinal, dates), np.int64) - _EPOCH


def to_date(day: int | np.int64) -> date:
    return date.fromordinal(int(day) + _EPOCH)


def _months(days: Days) -> Days:
    cycles, within = np.divmod(days, _CYCLE_DAYS)
    months: Days = cycles * _CYCLE_MONTHS + _MONTH_OF_DAY[within]
    return months


def _dates(days: Days) -> NDArray[np.datetime64]:
    return days.astype("datetime64[D]")
