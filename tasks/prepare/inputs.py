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


def inputs_beside(
    sample: Sample, lag_days: int, others: Mapping[str, tuple[pd.Series, SeriesConfig]], as_of: date
) -> pd.DataFrame:
    """Return each other series' newest value that was known when each of the sample's own was, or NaN."""
    known = sample.known + lag_days
    columns = {name: _newest_known(*other, known, as_of) for name, other in others.items()}
    return pd.DataFrame(columns, sample.levels.index)


def _newest_known(
    observations: pd.Series, settings: SeriesConfig, days: Days, as_of: date
) -> NDArray[np.float64]:
    periods = known_periods(observations, viewed(settings, "daily"), as_of)
    return np.append(np.nan, periods.values)[
        np.searchsorted(periods.known + settings.lag_days, days, "right")
    ]
