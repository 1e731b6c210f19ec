"""What can be forecast, and how each target reads its outcome from the observations after an origin.

To add one, write a function like `level` and add a line to TARGETS.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import MONTHS, Calendar, Days, to_day

Values = NDArray[np.float64]
Positions = NDArray[np.int64]


@dataclass(frozen=True)
class Observed:
    """Whole periods on the series' own scale, which for returns is 100 times the log return."""

    days: Days
    levels: Values
    are_returns: bool = False

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of(self.days)

    def spans(self, origins: Days, horizon: int) -> tuple[Positions, Positions]:
        """Return the positions of the origins whose horizon has passed, and those of their horizons' ends.

        Months are counted by the calendar, so a missing one is not stood in for by the next. Other series
        count observations, since holidays move the dates.
        """
        start = np.flatnonzero(np.isin(self.days, origins))
        by_date = self.calendar.frequency in MONTHS
        steps = self.calendar.period(self.days) if by_date else np.arange(len(self.days))
        end = np.minimum(np.searchsorted(steps, steps[start] + horizon), len(steps) - 1)
        passed = steps[end] == steps[start] + horizon
        return start[passed], end[passed]

    def paths(self, start: Positions, end: Positions) -> Values:
        """Return a row per span: each later value over the origin's. A shorter span repeats its last."""
        ahead = start[:, None] + np.arange(1, (end - start).max(initial=1) + 1)
        later = self.levels[np.minimum(ahead, end[:, None])]
        if not self.are_returns:
            return later / np.where(self.levels[start] > 0, self.levels[start], np.nan)[:, None]
        paths: Values = np.exp(np.cumsum(np.where(ahead <= end[:, None], later, 0), axis=1) / 100)
        # The returns of a gap are not known, so neither is any value after it.
        missing = np.concatenate([[0], np.cumsum(self.calendar.missing(self.days))])
        paths[missing[end] > missing[start]] = np.nan
        return paths

    def growth(self, start: Positions, end: Positions) -> Values:
        """Return the last column of `paths`."""
        if self.are_returns:
            return self.paths(start, end)[:, -1]
        return self.levels[end] / np.where(self.levels[start] > 0, self.levels[start], np.nan)


def level(observed: Observed, start: Positions, end: Positions) -> Values:
    """The observation at the horizon."""
    return observed.levels[end]


def whole_return(observed: Observed, start: Positions, end: Positions) -> Values:
    """100 times the log return from the origin to the horizon."""
    growth = observed.growth(start, end)
    return 100 * np.log(np.where(growth > 0, growth, np.nan))


def total_loss(observed: Observed, start: Positions, end: Positions) -> Values:
    """The loss in percent where a price ends at zero or below, and so has no log return."""
    if observed.are_returns:
        return never(observed, start, end)
    growth = observed.growth(start, end)
    return np.where(growth <= 0, 100 * (1 - growth), np.nan)


def never(observed: Observed, start: Positions, end: Positions) -> Values:
    return np.full(len(start), np.nan)


def lowest(observed: Observed, start: Positions, end: Positions) -> Values:
    """The lowest value after the origin and up to the horizon, over the origin's: 0.7 is 30 % lower."""
    return np.asarray(observed.paths(start, end).min(axis=1))


def span_of(target: str) -> tuple[int, int] | None:
    """Return the first and last day of a target such as "average 2027-01-01 2027-12-31"."""
    name, *dates = target.split()
    if name != "average":
        return None
    first, last = (to_day(date.fromisoformat(text)) for text in dates)
    return first, last


@dataclass(frozen=True)
class Target:
    #: The outcomes of spans of the observations; NaN where there is none.
    read: Callable[[Observed, Positions, Positions], Values]
    #: A forecast's `origin_value`, for a target that has no unit. None for one in the series' units.
    at_origin: float | None = None
    #: What stands in for an outcome that has no value because all was lost; NaN otherwise.
    total_loss: Callable[[Observed, Positions, Positions], Values] = never


TARGETS = {
    "level": Target(level),
    "return": Target(whole_return, 0.0, total_loss),
    "lowest": Target(lowest, 1.0),
}
