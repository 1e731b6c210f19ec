"""An exchange's half days and holidays, from the package exchange_calendars."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...calendars.periods import Days, to_date, to_days
from ...core.errors import DataError

_NO_DAYS = np.empty(0, np.int64)
#: Exchanges that the package lacks, and the one of the same country whose holidays they keep.
_SAME_HOLIDAYS = {"XNSE": "XBOM", "NSE": "XBOM", "XSHE": "XSHG", "SZSE": "XSHG"}


@dataclass(frozen=True, eq=False)
class Exchange:
    code: str
    half_days: Days
    #: Every day on which it is closed, weekends too.
    closed: Days
    #: The first and the last day of which this is known.
    covers: tuple[int, int]

    def knows(self, days: Days) -> NDArray[np.bool_]:
        return (days >= self.covers[0]) & (days <= self.covers[1])

    def note(self, day: int) -> str | None:
        """Say so if the package does not know this day."""
        first, last = self.covers
        if first <= day <= last:
            return None
        edge = f"starts on {to_date(first)}" if day < first and day <= last else f"ends on {to_date(last)}"
        return f"The calendar of {self.code} in exchange_calendars {edge}, so the date rules stand in for it."


@functools.lru_cache(maxsize=64)
def exchange_days(code: str, first_year: int, last_year: int) -> Exchange:
    """Return what the package knows of these years, which may be nothing."""
    try:
        import exchange_calendars
    except ImportError:
        raise DataError("volume.exchange needs an extra: pip install 'foreshock[exchanges]'") from None
    if code not in exchange_calendars.get_calendar_names():
        twin = _SAME_HOLIDAYS.get(code.upper())
        advice = f'"{twin}", which has the same holidays' if twin else 'a code such as "XNYS"'
        raise DataError(f"volume.exchange: exchange_calendars has no {code!r}; write {advice}")
    first, last = pd.Timestamp(first_year, 1, 1), pd.Timestamp(last_year, 12, 31)
    try:
        return _read(code, exchange_calendars.get_calendar(code, first, last), first, last)
    except ValueError:
        # Some exchanges announce their holidays a year at a time. Only a calendar tells its own bounds.
        bounded = exchange_calendars.get_calendar(code)
    first, last = max(first, bounded.bound_min() or first), min(last, bounded.bound_max() or last)
    return _read(
        code, exchange_calendars.get_calendar(code, first, last) if first < last else None, first, last
    )


def _read(code: str, calendar: Any, first: pd.Timestamp, last: pd.Timestamp) -> Exchange:
    start, end = to_days(pd.DatetimeIndex([first, last])).tolist()
    if calendar is None:
        return Exchange(code, _NO_DAYS, _NO_DAYS, (start, end))
    closed = np.setdiff1d(np.arange(start, end + 1), to_days(calendar.sessions))
    return Exchange(code, to_days(calendar.early_closes.union(calendar.late_opens)), closed, (start, end))
