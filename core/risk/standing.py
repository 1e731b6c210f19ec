"""How a day's volatility stands against that of the days before it, which needs no backfill."""

from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Indices, Vector, exact_kernel
from .forecast import obstacles
from .history import History
from .regression import regression
from .request import Request
from .weights import WEIGHTS

#: `jump` compares with the mean of so many days before, of those that have a forecast.
_MONTH = 20


@dataclass(frozen=True)
class Standing:
    """Each has a figure for every origin, or NaN."""

    #: The share of the days so far with a lower volatility.
    percentile: Vector
    #: The volatility over its mean of the month before.
    jump: Vector


def standing(history: History, origins: Indices) -> Standing:
    usable = np.equal(obstacles(history, np.arange(len(history.dates))), np.array(None))
    percentile, jump = np.full((2, len(origins)), np.nan)
    if usable.any():
        # The ensemble without its GARCH, which would need a fit for every year of the history.
        request = Request(history, history.known[usable], np.array([1]), np.array([]))
        volatility = np.ascontiguousarray(regression(request, WEIGHTS).deviation[:, 0])
        earlier = np.cumsum(usable)[origins] - 1
        compared = usable[origins] & (earlier >= _MONTH)
        percentile[compared], jump[compared] = _against_earlier(volatility, earlier[compared])
    return Standing(percentile, jump)


@exact_kernel
def _against_earlier(volatility: Vector, days: Indices) -> tuple[Vector, Vector]:
    """Equal values share their rank, and a day counts half against itself."""
    percentile, jump = np.empty(len(days)), np.empty(len(days))
    for i, day in enumerate(days):
        today, halves = volatility[day], 0
        for t in range(day + 1):
            halves += (volatility[t] < today) + (volatility[t] <= today)
        percentile[i] = halves / 2 / (day + 1)
        jump[i] = today / volatility[day - _MONTH : day].mean()
    return percentile, jump
