"""Resampling to a longer period, with whole periods only."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import MONTHS, Calendar, Days

Aggregate = Literal["mean", "sum", "last"]

# A daily series that starts this many days into a period has missed only a weekend and a holiday.
_OPENING_DAYS = 4


@dataclass(frozen=True)
class Periods:
    """Values with their dates, and for each the first day on which it was known to be whole."""

    days: Days
    values: NDArray[np.float64]
    known: Days
    calendar: Calendar
    #: For averages: each period's last observation, and how many it has.
    closes: NDArray[np.float64] | None = None
    counts: NDArray[np.int64] | None = None

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> "Periods":
        closes, counts = self.closes, self.counts
        return Periods(
            self.days[rows],
            self.values[rows],
            self.known[rows],
            self.calendar,
            None if closes is None else closes[rows],
            None if counts is None else counts[rows],
        )


def resample(native: Periods, target: Calendar, how: Aggregate) -> Periods:
    """Aggregate to the target's periods, and leave out each one that lacks observations."""
    days = native.days
    periods = target.period(days)
    firsts = np.flatnonzero(np.diff(periods, prepend=periods[0] - 1))
    lasts = np.append(firsts[1:], len(days)) - 1
    opening, closing = target.last_day(periods[firsts] - 1) + 1, target.last_day(periods[firsts])

    # holes[i] says that observations are missing just before the ith, as they are at both ends.
    holes = np.concatenate([[True], native.calendar.missing(days) > 0, [True]])
    reaches_end = native.calendar.after(days[lasts]) > closing
    whole = reaches_end | ~holes[lasts + 1]
    if how == "last":
        values = native.values[lasts]
    else:
        holes_so_far = np.cumsum(holes)
        whole &= holes_so_far[lasts] == holes_so_far[firsts]
        whole &= ~holes[firsts] | _starts_on_time(days[firsts], opening, native.calendar)
        values = np.add.reduceat(native.values, firsts) / (lasts - firsts + 1 if how == "mean" else 1)

    # When a period's last weekday has no value, only the next observation shows that it was a holiday.
    known = np.where(reaches_end, closing, days[np.minimum(lasts + 1, len(days) - 1)])
    if how == "mean":
        return Periods(closing, values, known, target, native.values[lasts], lasts - firsts + 1)[whole]
    return Periods(closing, values, known, target)[whole]


def _starts_on_time(first: Days, opening: Days, native: Calendar) -> NDArray[np.bool_]:
    if native.frequency in MONTHS:
        return np.equal(native.period(first), native.period(opening))
    return first - opening < max(native.step, _OPENING_DAYS)
