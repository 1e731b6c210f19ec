"""Forecasts of GJR-GARCH, refitted each January: exact for one day, and simulated beyond.

For one fit, the law of the standardised return over several days depends on tomorrow's variance alone, and
smoothly. So it is simulated at a few fixed variances, and each origin interpolates between two of them.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ..compiling.jit import Indices, Matrix, Vector, kernel
from ..errors import DataError
from . import skewed_t
from .gjr_fit import GjrFit, fit_gjr
from .history import History
from .tails import Array, Outlook, sample_tails

WINDOW = 2500
PATHS = 8192
#: Each simulated variance is this many times the one before.
_SPACING = 4.0
#: Each day's shocks are the law's quantiles at these normal scores, in an order of that day's own.
_SCORES = ndtri((np.arange(PATHS) + 0.5) / PATHS)
_KNOTS = np.linspace(_SCORES[0], _SCORES[-1], 65)


def gjr_garch(history: History, known: Indices, horizons: Indices, probabilities: Vector) -> Outlook:
    outlook = Outlook.blank(len(known), len(horizons), len(probabilities))
    for seen, rows in history.refits(known):
        first = max(seen - WINDOW, 0)
        try:
            fit = fit_gjr(history.returns[first:seen])
        except DataError as error:
            outlook.reasons[rows] = f"no fit to the returns up to {history.return_dates[seen - 1]}: {error}"
            continue
        tomorrow = fit.variances(history.returns[first : known[rows].max()])[known[rows] - first]
        outlook.deviation[rows], outlook.tails[rows] = forecast_gjr(fit, tomorrow, horizons, probabilities)
    return outlook


def forecast_gjr(
    fit: GjrFit, tomorrow: Vector, horizons: Indices, probabilities: Vector
) -> tuple[Array, Array]:
    """Return the deviations and the tails, for each of tomorrow's variances and each horizon."""
    deviation = _deviation(fit, tomorrow, horizons)
    one_day = skewed_t.tails(probabilities, fit.nu, fit.skew)
    standard = np.empty((*deviation.shape, *one_day.shape))
    standard[:, horizons == 1] = one_day
    if (horizons > 1).any():
        standard[:, horizons > 1] = _interpolated(fit, tomorrow, horizons[horizons > 1], probabilities)
    return deviation, fit.mu * horizons[:, None, None, None] + deviation[..., None, None, None] * standard


def _deviation(fit: GjrFit, tomorrow: Vector, horizons: Indices) -> Matrix:
    kept = np.cumsum(fit.persistence ** np.arange(horizons.max()))
    added = fit.omega * (np.cumsum(kept) - kept)
    return np.sqrt(tomorrow[:, None] * kept[horizons - 1] + added[horizons - 1])


def _interpolated(fit: GjrFit, tomorrow: Vector, horizons: Indices, probabilities: Vector) -> Array:
    place = np.log(tomorrow / fit.omega) / math.log(_SPACING)
    lower = np.floor(place)
    nodes = np.unique([lower, lower + 1])
    variances = np.array([fit.omega * _SPACING**node for node in nodes.tolist()])
    at_knots = skewed_t.quantiles(ndtr(_KNOTS), fit.nu, fit.skew)[0]
    shocks = np.sinh(np.interp(_SCORES, _KNOTS, np.arcsinh(at_knots)))

    variance, total = np.repeat(variances[:, None], PATHS, axis=1), np.zeros((len(nodes), PATHS))
    ordered = np.empty((len(nodes), len(horizons), PATHS))
    for day in range(1, horizons.max() + 1):
        _step(
            shocks.take(_order(day)), fit.omega, fit.alpha, fit.alpha + fit.gamma, fit.beta, variance, total
        )
        for column in np.flatnonzero(horizons == day):
            ordered[:, column] = total
    ordered.sort()
    tails = sample_tails(ordered, probabilities) / _deviation(fit, variances, horizons)[..., None, None, None]
    node, share = np.searchsorted(nodes, lower), (place - lower)[:, None, None, None, None]
    return np.asarray((1 - share) * tails[node] + share * tails[node + 1])


@functools.lru_cache(maxsize=256)
def _order(day: int) -> NDArray[np.intp]:
    return np.random.default_rng(day).permutation(PATHS)


@kernel
def _step(
    shocks: Vector, omega: float, rise: float, fall: float, beta: float, variances: Matrix, totals: Matrix
) -> None:
    """Move every path on by a day."""
    for node in range(len(totals)):
        variance, total = variances[node], totals[node]
        for path in range(len(shocks)):
            z = shocks[path]
            total[path] += math.sqrt(variance[path]) * z
            variance[path] = omega + ((fall if z < 0.0 else rise) * z * z + beta) * variance[path]
