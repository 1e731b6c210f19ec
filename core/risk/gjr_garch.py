"""Forecasts of GJR-GARCH, refitted each January: exact for one day, and simulated beyond.

For one fit, the law of the standardised return over several days depends on tomorrow's variance alone, and
smoothly. So it is simulated at a few fixed variances, and each origin interpolates between two of them.
"""

import functools
import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ..compiling.jit import Indices, Matrix, Vector, kernel
from ..errors import DataError
from . import skewed_t
from .gjr_fit import GjrFit, fit_gjr
from .request import Request
from .tails import Array, ReturnForecasts, sample_tails

Singles = NDArray[np.float32]

WINDOW = 2500
PATHS = 8192
#: Each simulated variance is this many times the one before.
_SPACING = 4.0
#: Each day's shocks are the law's quantiles at these normal scores, in an order of that day's own.
_SCORES = ndtri((np.arange(PATHS) + 0.5) / PATHS)
_KNOTS = np.linspace(_SCORES[0], _SCORES[-1], 65)


def gjr_garch(request: Request) -> ReturnForecasts:
    outlook, history = request.blank(), request.history
    for seen, rows in history.refits(request.known):
        first, known = max(seen - WINDOW, 0), request.known[rows]
        try:
            fit = fit_gjr(history.returns[first:seen])
        except DataError as error:
            outlook.reasons[rows] = f"no fit to the returns up to {history.return_dates[seen - 1]}: {error}"
            continue
        tomorrow = fit.variances(history.returns[first : known.max()])[known - first]
        outlook.deviation[rows], outlook.tails[rows] = _forecast(
            fit, tomorrow, request.horizons, request.probabilities
        )
    return outlook


def fixed_gjr_garch(request: Request, fit: GjrFit, first: int) -> ReturnForecasts:
    """Forecast from every origin with one fit, whose sample began at the return `first`."""
    tomorrow = fit.variances(request.history.returns[first:])[request.known - first]
    return ReturnForecasts(
        *_forecast(fit, tomorrow, request.horizons, request.probabilities), np.full(len(tomorrow), None)
    )


def _forecast(fit: GjrFit, tomorrow: Vector, horizons: Indices, probabilities: Vector) -> tuple[Array, Array]:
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
    shocks = np.sinh(np.interp(_SCORES, _KNOTS, np.arcsinh(at_knots))).astype(np.float32)

    # Single precision halves the time, and rounds far below the simulation's own error.
    variance = np.repeat(variances.astype(np.float32)[:, None], PATHS, axis=1)
    total, today = np.zeros_like(variance), np.empty_like(shocks)
    params = np.array([fit.omega, fit.alpha, fit.alpha + fit.gamma, fit.beta], np.float32)
    ordered = np.empty((len(nodes), len(horizons), PATHS), np.float32)
    for done, day in pairwise([0, *np.unique(horizons).tolist()]):
        _advance(shocks, _orders(done, day), today, params, variance, total)
        ordered[:, horizons == day] = total[:, None]
    ordered.sort()
    tails = sample_tails(ordered, probabilities) / _deviation(fit, variances, horizons)[..., None, None, None]
    node, share = np.searchsorted(nodes, lower), (place - lower)[:, None, None, None, None]
    return np.asarray((1 - share) * tails[node] + share * tails[node + 1])


@functools.lru_cache(maxsize=16)
def _orders(done: int, last: int) -> NDArray[np.uint16]:
    """Return the order of the shocks on each day after `done`, up to `last`."""
    days = range(done + 1, last + 1)
    return np.array([np.random.default_rng(day).permutation(PATHS) for day in days], np.uint16)


@kernel
def _advance(
    shocks: Singles,
    orders: NDArray[np.uint16],
    today: Singles,
    params: Singles,
    variances: Singles,
    totals: Singles,
) -> None:
    """Move every path on by a day for each order."""
    omega, rise, fall, beta = params[0], params[1], params[2], params[3]
    for day in range(len(orders)):
        for path in range(len(today)):
            today[path] = shocks[orders[day, path]]
        for node in range(len(totals)):
            variance, total = variances[node], totals[node]
            for path in range(len(today)):
                z = today[path]
                total[path] += np.sqrt(variance[path]) * z
                variance[path] = omega + ((fall if z < 0 else rise) * z * z + beta) * variance[path]
