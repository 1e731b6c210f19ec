"""What the observations up to each origin say of the next ones: how far they move, and what will pass."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Matrix, Vector
from ..lags.fading import fading_mean
from ..risk.forecast import obstacles
from ..risk.history import FEWEST_RETURNS, History
from ..risk.regression import regression
from ..risk.request import Request
from ..risk.simple_rivals import DECAY
from ..risk.weights import WEIGHTS
from .passing import passing, reach, usual_change

#: The observations ahead that have figures of their own. Between them, figures are linear in the log.
LAGS = (1, 5, 20, 60)
#: What has not passed after so many observations is taken to stay.
_LONGEST_PASSING = 20
#: A series that reaches this share of a random walk's distance keeps its surprises whole.
_LIKE_A_WALK = 0.75


@dataclass(frozen=True)
class Recent:
    """Arrays by origin, on the scale of the prepared series. The matrices have a column for each of LAGS."""

    last: Vector
    #: The part of the last value that is expected to be gone by then, as after a spike.
    passing: Matrix
    #: The risk model's deviation of the change until then, over the root of the lag. NaN if it has none.
    deviation: Matrix
    #: RiskMetrics' deviation of the next change.
    riskmetrics: Vector
    #: The share of a surprise that lasts for a period: 1 unless the series jitters about a level.
    lasting: Vector
    #: The last change, and the usual size of those before it.
    change: Vector
    usual: Vector

    def __getitem__(self, rows: Indices) -> "Recent":
        return Recent(**{name: values[rows] for name, values in vars(self).items()})


def recent(values: Vector, history: History, unit: float, origins: Indices, is_daily: bool) -> Recent:
    """`history` has the changes of `values`, without splits and divided by `unit`."""
    known = history.known[origins]
    deviation = np.full((len(origins), len(LAGS)), np.nan)
    if is_daily and (rows := _with_risk(history, origins)).any():
        request = Request(history, known[rows], np.array(LAGS), np.array([0.05]))
        deviation[rows] = regression(request, WEIGHTS).deviation / np.sqrt(LAGS)
    variance = np.append(0.0, fading_mean(history.returns**2, math.log(0.5, DECAY)))
    unsplit = values + unit * np.cumsum(history.splits)
    gone = [passing(unsplit, min(lag, _LONGEST_PASSING)) for lag in LAGS]
    reaches = [reach(unsplit, unsplit - one, lag) for one, lag in zip(gone, LAGS, strict=True)]
    return Recent(
        last=values[origins],
        passing=np.column_stack(gone)[origins],
        deviation=unit * deviation * np.column_stack(reaches)[origins],
        riskmetrics=unit * np.sqrt(variance[known]),
        lasting=np.minimum(reaches[-1][origins] / _LIKE_A_WALK, 1) ** 2,
        change=np.diff(values, prepend=np.nan)[origins],
        usual=usual_change(unsplit)[origins],
    )


def at_lag(by_lag: Matrix, lags: Vector) -> Vector:
    """Return each row's figure at its own lag. Beyond the last of LAGS it stays."""
    place = np.interp(np.log(lags), np.log(LAGS), np.arange(len(LAGS)))
    below, rows = np.minimum(place.astype(np.int64), len(LAGS) - 2), np.arange(len(lags))
    return np.asarray(by_lag[rows, below] + (place - below) * np.diff(by_lag)[rows, below])


def _with_risk(history: History, origins: Indices) -> NDArray[np.bool_]:
    """A price that has no log leaves the volatility as it was the day before."""
    has_no_log = np.isin(origins, list(history.faults)) & (history.known[origins] >= FEWEST_RETURNS)
    return np.asarray(np.equal(obstacles(history, origins), np.array(None)) | has_no_log)
