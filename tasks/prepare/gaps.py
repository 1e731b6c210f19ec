"""Gaps in a sample: which are bridged, and after which the sample starts again."""

from dataclasses import dataclass

import numpy as np

from ...calendars.periods import Calendar, Days, to_date
from ...config import SeriesConfig
from ...sources.reading import counted
from .resample import Periods

# Without max_gap, this many missing observations are always bridged.
_ALWAYS_BRIDGED = 3
# A longer gap is bridged to keep this many times its length of history...
_HISTORY_PER_MISSING = 10
# ...if it is within both limits. The step across n missing values is about √n usual steps.
_LONGEST_DAYS, _MOST_MISSING = 366, 60


@dataclass(frozen=True)
class Stretch:
    """The periods that make the sample, and a sentence each on the gap before them and on those within."""

    periods: Periods
    restart: str | None
    bridged: str | None


def recent_stretch(periods: Periods, settings: SeriesConfig) -> Stretch:
    """Start again after the last long gap, and apply the window."""
    missing = periods.calendar.missing(periods.days)
    after_gap = _last_restart(missing, periods.calendar, settings.max_gap)
    in_window = max(len(periods) - (settings.window or len(periods)), 0)
    restart = None
    if after_gap > in_window:
        length = missing[after_gap - 1]
        restart = (
            f"The sample starts on {to_date(periods.days[after_gap])}, after a gap of "
            f"{counted(length, 'observation')}, which leaves out the {after_gap - in_window:,} before it; "
            f"to bridge the gap, set max_gap = {length} (--max-gap {length})."
        )
    first = max(after_gap, in_window)
    return Stretch(periods[first:], restart, _bridged(periods.days[first:], missing[first:]))


def _last_restart(missing: Days, calendar: Calendar, max_gap: int | None) -> int:
    """Return the row after the last gap that is too long. Only what precedes a gap decides that."""
    longest = min(int(_LONGEST_DAYS / calendar.step), _MOST_MISSING)
    first = 0
    for row in np.flatnonzero(missing) + 1:
        by_history = max(min((row - first) // _HISTORY_PER_MISSING, longest), _ALWAYS_BRIDGED)
        if missing[row - 1] > (by_history if max_gap is None else max_gap):
            first = int(row)
    return first


def _bridged(days: Days, missing: Days) -> str | None:
    if not missing.any():
        return None
    count = "1 observation is" if missing.sum() == 1 else f"{missing.sum()} observations are"
    newest = to_date(days[np.flatnonzero(missing)[-1]])
    return (
        f"{count} missing, the last after {newest}; the models take a gap's two sides as adjacent, "
        "unless it is longer than max_gap (--max-gap)."
    )
