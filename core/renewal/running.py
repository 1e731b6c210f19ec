"""How far the running period has got at each observation."""

from dataclasses import dataclass

import numpy as np

from ...calendars.holidays import kept_holidays
from ...calendars.periods import MONTHS, Calendar, Days
from ..compiling.jit import Indices, Vector


@dataclass(frozen=True)
class Running:
    """Arrays by origin. From a period's last observation on, the running period is the next one."""

    #: Its number in the calendar of the periods.
    period: Days
    #: Its observations so far, and those that are still expected.
    seen: Indices
    left: Indices
    #: The sum of those so far.
    total: Vector
    #: The observations of a usual period.
    usual: int

    def __getitem__(self, rows: Indices) -> "Running":
        return Running(self.period[rows], self.seen[rows], self.left[rows], self.total[rows], self.usual)

    @property
    def share_left(self) -> Vector:
        return np.asarray(self.left / (self.seen + self.left))


def running(days: Days, values: Vector, origins: Indices, observed: Calendar, periods: Calendar) -> Running:
    """Return the state of the running period at the positions `origins` of a series."""
    numbers, usual = periods.period(days), max(round(observed.per_year / periods.per_year), 1)
    period = numbers[origins]
    first = np.searchsorted(numbers, period)
    total = np.array([values[start : end + 1].sum() for start, end in zip(first, origins, strict=True)])
    left = still_due(days, days[origins], periods.last_day(period), observed)
    is_over = left == 0
    return Running(
        period + is_over,
        np.where(is_over, 0, origins + 1 - first),
        np.where(is_over, usual, left),
        np.where(is_over, 0.0, total),
        usual,
    )


def still_due(days: Days, origins: Days, ends: Days, observed: Calendar) -> Indices:
    """Count the observations after each origin and up to its end. Known holidays have none."""
    if observed.frequency in MONTHS:
        return observed.period(ends + 1) - 1 - observed.period(origins)
    if not observed.weekdays_only:
        return ((ends - origins) // observed.step).astype(np.int64)
    holidays = kept_holidays(days, origins.min(), ends.max()).astype("M8[D]")
    return np.busday_count((origins + 1).astype("M8[D]"), (ends + 1).astype("M8[D]"), holidays=holidays)
