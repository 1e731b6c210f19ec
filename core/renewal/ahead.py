"""What is still to come of a period, as the ensemble saw it at the start and as it looks at each origin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.jit import Matrix, Vector
from .recent import Recent, at_lag
from .running import Running

#: The median's place among the percentiles.
MEDIAN = 49


@dataclass(frozen=True)
class Outlook:
    """The ensemble's forecast from the end of the last whole period, on the prepared scale."""

    #: From a horizon in periods to the 99 percentiles.
    percentiles: Callable[[int], Vector]
    #: Where its expected path begins.
    start: float
    #: Whether it forecasts averages, and not closes.
    averages: bool
    #: The share of a surprise that the ensemble expects to be undone in each period.
    pull: float


@dataclass(frozen=True)
class Ahead:
    """By origin: all that the forecast of the rest of one period is made from, on the prepared scale."""

    #: The last observation, and the part of it that is expected to have passed.
    last: Vector
    passing: Vector
    #: The variance of the mean of the observations in question for a random walk, in units of one step's.
    steps: Vector
    #: The deviation of one step, by the risk model and by RiskMetrics. The first may be NaN.
    deviation: Vector
    riskmetrics: Vector
    #: How much further the ensemble expected the series to move.
    move: Vector
    #: How far it has strayed from the expected path, and the share of that which is expected to stay.
    surprise: Vector
    staying: Vector
    #: How far the days since the period's start bear on the range, from 0 to 1.
    informed: Vector
    #: The ensemble's percentiles less their median, shrunk to the time that is left.
    spread: Matrix
    is_average: bool


def ahead(outlook: Outlook, running: Running, recent: Recent, behind: int, horizon: int) -> Ahead:
    """Look at a period from origins that share a running one, which is horizon 1.

    `behind` counts the periods between the ensemble's last one and the running one.
    """
    usual, left = running.usual, running.left
    to_end = left + (horizon - 1) * usual
    counted = (left if horizon == 1 else usual) if outlook.averages else 1
    lag, steps = _mean_lag(to_end, counted), _steps(to_end, counted)
    now = behind + 1 - running.share_left
    periods = lag / (running.seen + left) if horizon == 1 else running.share_left + (lag - left) / usual
    expected_now, expected_then = _expected(outlook, usual, behind, horizon, np.array([now, now + periods]))
    passing = at_lag(recent.passing, lag)
    surprise = recent.last - recent.passing[:, -1] - expected_now
    staying = (1 - outlook.pull) ** periods * recent.lasting ** np.minimum(periods, 1)
    informed = np.ones(len(staying)) if horizon == 1 else staying**2
    percentiles = outlook.percentiles(behind + horizon)
    steps_at_start = _steps((behind + horizon) * usual, usual if outlook.averages else 1)
    return Ahead(
        last=recent.last,
        passing=passing,
        steps=steps,
        deviation=at_lag(recent.deviation, to_end.astype(np.float64)),
        riskmetrics=recent.riskmetrics,
        move=expected_then - expected_now,
        surprise=surprise,
        staying=staying,
        informed=informed,
        spread=np.sqrt(1 - informed * (1 - steps / steps_at_start))[:, None]
        * (percentiles - percentiles[MEDIAN]),
        is_average=outlook.averages,
    )


def _mean_lag(to_end: ArrayLike, counted: ArrayLike) -> Vector:
    """Return the mean distance of the last `counted` of the next `to_end` observations."""
    return np.asarray(np.asarray(to_end) - (np.asarray(counted) - 1) / 2)


def _steps(to_end: ArrayLike, counted: ArrayLike) -> Vector:
    """Return the variance of their mean for a random walk whose steps have a variance of 1."""
    n = np.asarray(counted)
    return np.asarray(np.asarray(to_end) - n + (n + 1) * (2 * n + 1) / (6 * n))


def _expected(outlook: Outlook, usual: int, behind: int, horizon: int, times: Matrix) -> Matrix:
    """Return the ensemble's expected path, in straight lines from its start through its medians.

    Time counts periods from the start. An average stands in the middle of its period.
    """
    horizons = sorted({behind, behind + 1, behind + 1 + outlook.averages, behind + horizon} - {0})
    knots = [float(_mean_lag(h * usual, usual if outlook.averages else 1)) / usual for h in horizons]
    medians = [outlook.percentiles(h)[MEDIAN] for h in horizons]
    return np.asarray(np.interp(times, [0, *knots], [outlook.start, *medians]))
