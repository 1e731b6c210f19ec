"""Days on which nothing was traded, but which a file fills with the value before."""

import numpy as np

from ...calendars.periods import Days
from .table import Flags, Values

#: Providers' adjusted closes wobble by less than this, in logs, while the price stands still.
STILL = 1e-5
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6
#: A day of the week is closed if it has not moved in so many weeks, while half of all days did.
_WEEKS = 8
#: The price's last so many changes tell how often it is set, if this share of them came a slow step apart.
_CHANGES, _SLOW_SHARE = 8, 0.75
#: A slow step, in observations: from a week with a holiday to a quarter of seven-day weeks.
_SHORTEST_STEP, _LONGEST_STEP = 4, 100


def filled_weekends(days: Days, moved: Flags) -> Flags:
    """Mark the weekend days of a market that is closed on them. `moved` says whose value is a new one.

    A coin moves on weekends, and a fixed price on no day, so both keep theirs.
    """
    weekdays, filled = (days + 3) % 7, np.zeros(len(days), dtype=bool)
    repeats = ~moved & (np.diff(days, prepend=days[:1]) == 1)
    if not (repeats & (weekdays >= _SATURDAY)).any():
        return filled
    sundays = weekdays == _SUNDAY
    # Where Sunday is a working day, the weekend starts on Friday.
    works_sundays = 2 * recent_sum(sundays & moved, 7 * _WEEKS) > recent_sum(sundays, 7 * _WEEKS)
    works_sundays &= recent_sum((weekdays == _SATURDAY) & moved, 7 * _WEEKS) == 0
    # Only a filled Saturday shows that the file fills days at all.
    works_sundays &= recent_sum((weekdays == _SATURDAY) & repeats, 7 * _WEEKS) > 0
    for weekday in (_FRIDAY, _SATURDAY, _SUNDAY):
        rows = np.flatnonzero(weekdays == weekday)
        filled[rows] = repeats[rows] & (
            recent_sum(moved[rows], _WEEKS) <= recent_sum(~moved[rows], _WEEKS) // 4
        )
    filled &= (weekdays != _FRIDAY) | works_sundays
    working = weekdays < _FRIDAY
    return filled & (
        2 * recent_sum(working & moved, 7 * _WEEKS) >= np.maximum(recent_sum(working, 7 * _WEEKS), 1)
    )


def has_moved(prices: Values) -> Flags:
    """Mark the prices that differ from the one before. The first does."""
    moved = np.ones(len(prices), dtype=bool)
    moved[1:] = ~(np.abs(np.diff(prices)) < STILL * np.abs(prices[:-1]))
    return moved


def slow_steps(moved: Flags) -> Values:
    """Return on each day how many observations apart the changes come, if the price is set so seldom; else 0.

    That is a weekly, monthly or quarterly price which was filled to days, or one that is hardly traded.
    """
    steps = np.diff(np.flatnonzero(moved), prepend=-1)
    is_slow = (steps >= _SHORTEST_STEP) & (steps <= _LONGEST_STEP)
    if not is_slow.any():
        return np.zeros(len(moved))
    slow, seen = recent_sum(is_slow, _CHANGES), recent_sum(np.ones(len(steps)), _CHANGES)
    # The first change is counted from the start of the history, which may have cut its step short.
    seen[:_CHANGES] -= ~is_slow[:1]
    usual = recent_sum(steps * is_slow, _CHANGES) / np.maximum(slow, 1)
    return np.append(0.0, np.where(slow >= _SLOW_SHARE * seen, usual, 0.0))[np.cumsum(moved)]


def recent_sum(counts: Flags | Values, length: int) -> Values:
    """Return the sum of the last `length` counts, up to each one."""
    sums = np.cumsum(counts, dtype=np.float64)
    return sums - np.append(np.zeros(length), sums)[: len(sums)]
