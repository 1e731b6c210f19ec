"""The risk forecast to use: a regression of the coming variance on moving averages."""

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector
from . import skewed_t
from .averages import fading_means
from .constants import HORIZONS, NU, WEIGHTS
from .history import History
from .tails import Outlook

_HALF_LIVES = (1, 5, 25, 125, 750)
_FLOOR = 0.01


def inputs(history: History) -> tuple[Vector, Matrix]:
    """Return the slow mean of the squared returns, and the regression's inputs as rows."""
    returns, (opening, high, low) = history.returns, history.bars
    squares = fading_means(returns**2, _HALF_LIVES)
    slow = squares[-1] + 1e-30
    sound = (high > low) & (high >= np.maximum(returns, opening)) & (low <= np.minimum(returns, opening))
    bar = np.where(sound, (high - low) ** 2 / (4 * np.log(2)) + opening**2, returns**2)
    ranges = fading_means(bar, _HALF_LIVES)
    signed = fading_means(returns, (2, 10)) / np.sqrt(squares[2] + _FLOOR * slow)
    relative = np.vstack([squares[:-1] / slow, ranges[:-1] / (ranges[-1] + 1e-30)])
    return slow, np.vstack([np.ones(len(returns)), np.log(relative + _FLOOR), signed])


def ensemble(history: History, known: Indices, horizons: Indices, probabilities: Vector) -> Outlook:
    outlook = Outlook.blank(len(known), len(horizons), len(probabilities))
    slow, rows = inputs(history)
    for column, days in enumerate(horizons):
        nu, *weights = (float(np.interp(np.log(days), np.log(HORIZONS), row)) for row in (NU, *WEIGHTS))
        ratio = np.exp(sum(weight * row[known - 1] for weight, row in zip(weights, rows, strict=True)))
        deviation = outlook.deviation[:, column] = np.sqrt(days * slow[known - 1] * ratio)
        outlook.tails[:, column] = deviation[:, None, None, None] * skewed_t.tails(probabilities, nu, -0.02)
    return outlook
