"""The simple forecasts of log volume. Each takes its range from its own errors before the last refit."""

from collections.abc import Callable, Sequence

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector
from ..forecasting.scores import PERCENTILES
from .averages import trailing_mean, weighted_sum
from .refits import LogVolumes, refits

#: Six years.
_DAYS_SEEN = 1500
_WEEK, _MONTH = 5, 22
#: A fit with fewer outcomes gives NaN.
_FEWEST_OUTCOMES = 20

#: From the origins of a fit and their outcomes, to the point forecast at every day.
_Centre = Callable[[Indices, Vector], Vector]


def five_day_mean(history: LogVolumes, origins: Indices, horizons: Sequence[int]) -> dict[int, Matrix]:
    week = trailing_mean(history.y, _WEEK)
    return {h: _roll(history, origins, h, lambda seen, outcomes: week) for h in horizons}


def har(history: LogVolumes, origins: Indices, horizons: Sequence[int]) -> dict[int, Matrix]:
    """Corsi's (2009) regression on the last day, week and month, with weights that add up to 1."""
    y = history.y
    week = trailing_mean(y, _WEEK)
    rows = np.array([np.ones(len(y)), y - week, trailing_mean(y, _MONTH) - week])

    def centre(seen: Indices, outcomes: Vector) -> Vector:
        weights = np.linalg.lstsq(rows[:, seen].T, outcomes - week[seen], rcond=None)[0]
        return week + weighted_sum(rows, weights.astype(np.float64))

    return {h: _roll(history, origins, h, centre) for h in horizons}


def _roll(history: LogVolumes, origins: Indices, horizon: int, centre: _Centre) -> Matrix:
    percentiles = np.full((len(origins), len(PERCENTILES)), np.nan)
    for cut, places in refits(history.days, origins):
        seen = np.arange(max(cut - _DAYS_SEEN, _WEEK - 1), cut - horizon)
        if len(seen) >= _FEWEST_OUTCOMES:
            outcomes = history.y[seen + horizon]
            points = centre(seen, outcomes)
            percentiles[places] = points[origins[places], None] + np.quantile(
                outcomes - points[seen], PERCENTILES
            )
    return percentiles
