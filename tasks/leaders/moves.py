"""One leader's moves on a grid of dates, and the sum of many leaders' moves."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import MONTHS, Calendar, Days, to_day
from ...config import SeriesConfig
from ...config.series import RETURN_UNITS
from ..ingest.vintages import Values, Vintages

#: A leader counts once it has moved so often that its usual size is known.
FEWEST_MOVES = 12
#: A daily value may be this many days overdue, as over Easter, before the series is late.
HOLIDAY = 5


@dataclass(frozen=True)
class Grid:
    """The dates up to `as_of` on which a kind of follower looks at its leaders: month ends, or all days."""

    monthly: bool
    #: The follower's. It looks at its leaders when its own value becomes known.
    lag_days: int
    as_of: date
    as_known: bool

    def days(self, first: int) -> Days:
        last = to_day(self.as_of) - self.lag_days
        if not self.monthly:
            return np.arange(first, last + 1)
        months = Calendar.named("monthly")
        start, end = months.period(np.array([first, last + 1]))
        return months.last_day(np.arange(start, end))


@dataclass(frozen=True)
class Moves:
    """For each day of a grid: the sum of some leaders' moves, how many count, and how many have begun."""

    days: Days
    total: Values
    counted: Days
    begun: Days

    @classmethod
    def none(cls) -> "Moves":
        return cls(np.empty(0, np.int64), np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))

    def plus(self, other: "Moves", sign: int = 1) -> "Moves":
        """Add moves on the same grid, which may begin at another date."""
        days = max(self.days, other.days, key=len)

        def added(ours: NDArray[Any], theirs: NDArray[Any]) -> NDArray[Any]:
            result = np.zeros(len(days), ours.dtype)
            result[len(days) - len(ours) :] = ours
            result[len(days) - len(theirs) :] += sign * theirs
            return result

        return Moves(
            days,
            added(self.total, other.total),
            added(self.counted, other.counted),
            added(self.begun, other.begun),
        )


def moves_of(vintages: Vintages, settings: SeriesConfig, grid: Grid) -> Moves:
    """Return the change in what was known of a leader from each day of the grid to the next."""
    from ...core.forecasters.moves import standardised  # A run without leaders needs no numba.

    days, values, calendar = _known(vintages, settings, grid)
    if not len(days) or not len(on := grid.days(int(days[0]) + settings.lag_days - grid.lag_days)):
        return Moves.none()
    seen_by = on + grid.lag_days - settings.lag_days
    newest = np.searchsorted(days, seen_by, side="right") - 1
    moves = standardised(np.diff(values[newest], prepend=values[newest[0]]))
    patience = 0 if calendar.frequency in MONTHS else HOLIDAY if calendar.step < 2 else calendar.step / 2
    on_time = calendar.after(days[newest]) + patience > seen_by
    counted = on_time & (np.cumsum(moves != 0) >= FEWEST_MOVES)
    return Moves(on, np.where(counted, moves, 0), counted.astype(np.int64), np.ones(len(on), np.int64))


def _known(vintages: Vintages, settings: SeriesConfig, grid: Grid) -> tuple[Days, Values, Calendar]:
    """Return the leader as a level whose changes are its moves. It is neither averaged nor windowed."""
    current = (vintages[vintages.known_from <= to_day(grid.as_of)] if grid.as_known else vintages).current()
    last = min(to_day(grid.as_of) - settings.lag_days, to_day(settings.end or date.max))
    in_logs = settings.transform == "log" or settings.holds_index
    values = current.values + (RETURN_UNITS.get(settings.input or "", 0) if in_logs else 0)
    usable = (current.days >= to_day(settings.start or date.min)) & (current.days <= last)
    usable &= np.isfinite(values) & ((values > 0) | (not in_logs))
    days, values = current.days[usable], values[usable]
    if in_logs:
        values = np.log(values)
    elif settings.kind == "return":
        values = np.cumsum(values)
    calendar = Calendar.of(days)
    return calendar.dated(days), values, calendar
