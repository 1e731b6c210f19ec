"""Other series beside a sample, for a method that names them as its inputs."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analyses.sample import Sample
from ...calendars.periods import Days
from ...config import SeriesConfig
from .samples import viewed
from .stages import known_periods

#: A series' observations and settings, or None if it has no observations.
Other = tuple[pd.Series, SeriesConfig] | None


def inputs_beside(
    sample: Sample, lag_days: int, others: Mapping[str, Other], as_of: date
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each other series' newest value that was known when each of the sample's own was, and its day.

    Both are NaN where there was none.
    """
    newest = {name: _newest_known(other, sample.known + lag_days, as_of) for name, other in others.items()}
    values, days = ({name: pair[part] for name, pair in newest.items()} for part in (0, 1))
    return pd.DataFrame(values, sample.levels.index), pd.DataFrame(days, sample.levels.index)


def _newest_known(other: Other, days: Days, as_of: date) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if other is None:
        return np.full(len(days), np.nan), np.full(len(days), np.nan)
    observations, settings = other
    periods = known_periods(observations, viewed(settings, "daily"), as_of)
    passed = np.searchsorted(periods.known + settings.lag_days, days, "right")
    return np.append(np.nan, periods.values)[passed], np.append(np.nan, periods.days)[passed]
