"""What is due: the date on which each origin of a method's sample became known."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from ...calendars.periods import to_day
from ...config import SeriesConfig
from ...registry.analyses import Method
from ..prepare.samples import viewed
from ..prepare.stages import known_periods


@dataclass(frozen=True)
class Due:
    #: The origin that each date brings, oldest first.
    origins: dict[date, date]
    frequency: str
    #: Whether dates were left out, since the method is slow.
    is_thinned: bool = False


def due(
    observations: pd.Series, settings: SeriesConfig, method: Method, start: date, end: date, every: int = 1
) -> Due:
    """Return every `every`th origin from `start` to `end`, or raise DataError if there is no sample."""
    periods = known_periods(observations, viewed(settings, method.sample), end)
    days = periods.known + settings.lag_days
    is_newest_of_day = np.diff(days, append=np.iinfo(np.int64).max) > 0
    chosen = np.flatnonzero(is_newest_of_day & (days >= to_day(start)))[::every]
    pairs = list(zip(*(one[chosen].astype("M8[D]").tolist() for one in (days, periods.days)), strict=True))
    if method.is_slow and settings.backfill_verdicts == "monthly":
        pairs = [next(of_month) for _, of_month in groupby(pairs, lambda pair: (pair[0].year, pair[0].month))]
    return Due(dict(pairs), periods.calendar.frequency, len(pairs) < len(chosen))
