"""RiskMetrics and historical simulation. Both scale a day's log return by the root of the horizon."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from ..compiling.jit import Indices, Vector
from .averages import fading_means
from .history import History
from .tails import Array, Outlook, sample_tails, symmetric_tails

DECAY = 0.94
WINDOW = 250


def riskmetrics(history: History, known: Indices, horizons: Indices, probabilities: Vector) -> Outlook:
    """A normal law with mean 0 and σ²[t+1] = 0.94·σ²[t] + 0.06·r²[t] (J.P. Morgan 1996)."""
    variance = fading_means(history.returns**2, [math.log(0.5, DECAY)])[0, known - 1]
    deviation = np.sqrt(variance[:, None] * horizons)
    tails = deviation[..., None, None, None] * symmetric_tails(_normal, probabilities)
    return Outlook(deviation, tails, np.full(len(known), None))


def historical(history: History, known: Indices, horizons: Indices, probabilities: Vector) -> Outlook:
    """The last 250 returns, each as likely as the others."""
    outlook = Outlook.blank(len(known), len(horizons), len(probabilities))
    enough = known >= WINDOW
    outlook.reasons[~enough] = [f"it needs {WINDOW} returns, but there are {n}" for n in known[~enough]]
    if enough.any():
        ordered = sliding_window_view(history.returns, WINDOW)[known[enough] - WINDOW]
        ordered.sort()
        roots = np.sqrt(horizons)
        outlook.deviation[enough] = ordered.std(axis=1)[:, None] * roots
        outlook.tails[enough] = sample_tails(ordered, probabilities)[:, None] * roots[:, None, None, None]
    return outlook


def _normal(levels: Array) -> tuple[Array, Array]:
    quantiles = ndtri(levels)
    return quantiles, -np.exp(-(quantiles**2) / 2) / math.sqrt(2 * math.pi)
