"""Regressions that start from what is usual for stocks, and move as far as a series' own days demand."""

import numpy as np
from scipy.special import gamma

from ..compiling.jit import Matrix, Vector
from ..forecasting.scores import PERCENTILES

_ROUNDS = 4
#: Huber's limit, in units of the typical error.
_HUBER = 2.0
#: Errors on one side of the median, in units of their mean, are close to a Weibull law of this shape.
_SHAPE = 1.15
#: That law counts as much as this many of the series' own errors on a side.
_SHAPE_DAYS = 150
_SIDE_LEVELS = 2 * PERCENTILES[50:] - 1
_USUAL_SIDE = (-np.log1p(-_SIDE_LEVELS)) ** (1 / _SHAPE) / gamma(1 + 1 / _SHAPE)
_LARGEST_RATIO = 8.0


def robust_ridge(rows: Matrix, y: Vector, weights: Vector, prior: Vector, precision: Matrix) -> Vector:
    """Minimise Huber's loss plus (b − prior)' precision (b − prior). y is in units of its typical error."""
    b = prior
    for _ in range(_ROUNDS):
        pull = rows * (weights / np.maximum(1, np.abs(y - b @ rows) / _HUBER))
        b = prior + np.linalg.solve(pull @ rows.T + precision, pull @ (y - prior @ rows))
    return b


def size_ridge(rows: Matrix, sizes: Vector, weights: Vector, prior: Vector, precision: Matrix) -> Vector:
    """Fit E[size] = exp(b'x) by the gamma quasi-likelihood, with the same penalty."""
    b, pull = prior, rows * weights
    information = pull @ rows.T + precision
    for _ in range(2 * _ROUNDS):
        misses = np.minimum(sizes / np.exp(b @ rows), _LARGEST_RATIO) - 1
        step = np.linalg.solve(information, pull @ misses - precision @ (b - prior))
        b = b + step / max(1, np.abs(step @ rows).max(initial=0))
    return b


def side_percentiles(sizes: Vector) -> Vector:
    """Return how far the 49 percentiles on one side lie from the median, given that side's scaled errors."""
    if not len(sizes):
        return np.asarray(_USUAL_SIDE)
    own = len(sizes) / (len(sizes) + _SHAPE_DAYS)
    return np.asarray(own * np.quantile(sizes, _SIDE_LEVELS) + (1 - own) * _USUAL_SIDE)


def with_tails(percentiles: Vector, levels: Vector) -> Vector:
    """Return the quantiles at `levels`. Beyond the percentiles, the tails fall off as from 5 to 1 %."""
    low, high = (percentiles[[4, -1]] - percentiles[[0, -5]]) / np.log(5)
    below, above = (np.log(np.minimum(tail / PERCENTILES[0], 1)) for tail in (levels, 1 - levels))
    return np.asarray(np.interp(levels, PERCENTILES, percentiles) + low * below - high * above)
