"""Splits that were left in the data, told from the price."""

import numpy as np

from ..compiling.jit import Vector
from .averages import lagged, trailing_median

_RATIOS = np.log([1.5, 5 / 3, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
#: On the day of a split the price may move by this share of the split's own step, in logs.
_DAYS_MOVE = 0.12
#: In a crash as deep as a split, volume rises by more than this beyond the split's own factor.
_PANIC = np.log(4)


def split_steps(y: Vector, prices: Vector) -> Vector:
    """Return the log of the factor by which a split multiplied the shares on each day; 0 on most."""
    logs = np.log(np.where((prices > 0) & np.isfinite(prices), prices, np.nan))
    falls = np.nan_to_num(lagged(logs) - logs)
    steps = np.sign(falls) * _RATIOS[np.abs(np.abs(falls)[:, None] - _RATIOS).argmin(axis=1)]
    calm = y - lagged(trailing_median(y, 5)) - steps < _PANIC
    return np.where((np.abs(falls - steps) < _DAYS_MOVE * np.abs(steps)) & calm, steps, 0.0)


def mid_prices(highs: Vector, lows: Vector) -> Vector:
    """Return the middle of each day's range, since the bar that comes with a volume has no close."""
    return np.sqrt(np.where((highs > 0) & (lows > 0), highs * lows, np.nan))
