"""RiskMetrics and historical simulation. Both scale a day's log return by the root of the horizon."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from ..lags.fading import fading_mean
from .request import Request
from .tails import Array, ReturnForecasts, sample_tails, symmetric_tails

DECAY = 0.94
WINDOW = 250
#: So many windows fit in the processor's cache.
_AT_ONCE = 128


def riskmetrics(request: Request) -> ReturnForecasts:
    """A normal law with mean 0 and σ²[t+1] = 0.94·σ²[t] + 0.06·r²[t] (J.P. Morgan 1996)."""
    variance = fading_mean(request.history.returns**2, math.log(0.5, DECAY))[request.known - 1]
    deviation = np.sqrt(variance[:, None] * request.horizons)
    tails = deviation[..., None, None, None] * symmetric_tails(_normal, request.probabilities)
    return ReturnForecasts(deviation, tails, np.full(len(deviation), None))


def historical(request: Request) -> ReturnForecasts:
    """The last 250 returns, each as likely as the others."""
    outlook, known = request.blank(), request.known
    enough = known >= WINDOW
    outlook.reasons[~enough] = [f"it needs {WINDOW} returns, but there are {n}" for n in known[~enough]]
    usable, roots = np.flatnonzero(enough), np.sqrt(request.horizons)
    for first in range(0, len(usable), _AT_ONCE):
        rows = usable[first : first + _AT_ONCE]
        ordered = sliding_window_view(request.history.returns, WINDOW)[known[rows] - WINDOW]
        ordered.sort()
        outlook.tails[rows] = (
            sample_tails(ordered, request.probabilities)[:, None] * roots[:, None, None, None]
        )
        outlook.deviation[rows] = ordered.std(axis=1)[:, None] * roots
    return outlook


def _normal(levels: Array) -> tuple[Array, Array]:
    quantiles = ndtri(levels)
    return quantiles, -np.exp(-(quantiles**2) / 2) / math.sqrt(2 * math.pi)
