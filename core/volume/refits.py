"""When a model of volume is refitted, and what a run of origins gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import Calendar, Days
from ..compiling.jit import Indices

#: An origin needs this many observations, itself included.
MIN_OBSERVATIONS = 30
#: With fewer observations before January, a series is refitted each month.
_YOUNG = 250


@dataclass(frozen=True, eq=False)
class LogVolumes:
    """A daily volume in logs. `splits` has the log of the new shares for each old one, which is mostly 0."""

    days: Days
    y: NDArray[np.float64]
    splits: NDArray[np.float64]


def refits(days: Days, origins: Indices) -> Iterator[tuple[int, Indices]]:
    """Yield the number of observations in each fit, and the places in `origins` that use it."""
    cuts = []
    for calendar in (Calendar.named("annual"), Calendar.named("monthly")):
        cuts.append(np.searchsorted(days, calendar.last_day(calendar.period(days[origins]) - 1), "right"))
    cut = np.maximum(np.where(cuts[0] >= _YOUNG, *cuts), MIN_OBSERVATIONS)
    for count in np.unique(cut).tolist():
        yield count, np.flatnonzero(cut == count)
