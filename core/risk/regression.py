"""The ensemble's main member: a quantile regression whose weights are shared by all series.

With x the predictors and t[p] the quantile of a t law, the log return over h days has the quantiles

    base·√h·(centre·x + exp(scale·x ± tilt·x)·t[p]),   with + below the median and − above.

Beyond the t law's 1 % and 99 %, where the weights are not fitted, the distance from them is stretched.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Vector
from . import skewed_t
from .predictors import Predictors
from .request import Request
from .tails import SIDES, Array, ReturnForecasts, symmetric_tails

#: The horizons with weights of their own. Between them, weights are linear in the log of the horizon.
FITTED_HORIZONS = (1, 5, 20)
#: Beyond the last, the present counts (20 / h) to this power, and the long run the rest.
_FADING = 1 / 3
#: The probability of each far tail.
FAR = 0.01

ByHorizon = tuple[float, ...]


@dataclass(frozen=True)
class Weights:
    """Each entry has a number for each of FITTED_HORIZONS."""

    scale: Mapping[str, ByHorizon]
    tilt: Mapping[str, ByHorizon]
    centre: Mapping[str, ByHorizon]
    #: The t law's degrees of freedom.
    nu: ByHorizon
    #: The standard deviation over base·√h·exp(scale·x). Jumps put it above 1.
    deviation: ByHorizon
    #: How many times farther than the t law's the outcomes in a far tail reach.
    far_tail: ByHorizon


@functools.lru_cache(maxsize=1024)
def at_horizon(values: ByHorizon, horizon: int) -> float:
    return float(np.interp(math.log(horizon), [math.log(days) for days in FITTED_HORIZONS], values))


def regression(request: Request, weights: Weights) -> ReturnForecasts:
    outlook, predictors = request.blank(), Predictors(request.history, request.known)
    for column, horizon in enumerate(request.horizons.tolist()):
        x = predictors.at(horizon)
        scale, tilt, centre = (
            _product(part, x, horizon) for part in (weights.scale, weights.tilt, weights.centre)
        )
        if horizon > FITTED_HORIZONS[-1]:
            long_run = x["long_run"] + weights.scale["constant"][-1]
            scale = long_run + (FITTED_HORIZONS[-1] / horizon) ** _FADING * (scale - long_run)
        unit = predictors.base * math.sqrt(horizon)
        widths = unit[:, None] * np.exp(scale[:, None] - SIDES * tilt[:, None])
        shape = at_horizon(weights.nu, horizon), at_horizon(weights.far_tail, horizon)
        spread = widths[:, None, :, None] * _tails(*shape, *request.probabilities)
        outlook.tails[:, column] = (unit * centre)[:, None, None, None] + spread
        outlook.deviation[:, column] = at_horizon(weights.deviation, horizon) * unit * np.exp(scale)
    return outlook


@functools.lru_cache(maxsize=64)
def _tails(nu: float, far_tail: float, *probabilities: float) -> Array:
    return symmetric_tails(lambda levels: stretched_t(levels, nu, far_tail), np.array(probabilities))


def stretched_t(levels: Array, nu: float, far_tail: float) -> tuple[Array, Array]:
    """Return the quantile at each level below the median, and the integral of the quantiles up to it."""
    far, extra = np.minimum(levels, FAR), far_tail - 1
    (quantile, integral), (far_quantile, far_integral), (edge, _) = (
        skewed_t.quantiles(p, nu, 0.0) for p in (levels, far, np.array(FAR))
    )
    return quantile + extra * (far_quantile - edge), integral + extra * (far_integral - edge * far)


def _product(weights: Mapping[str, ByHorizon], x: dict[str, Vector], horizon: int) -> Vector:
    # A matrix product would round in a way that depends on the number of origins.
    return np.asarray(sum(at_horizon(values, horizon) * x[name] for name, values in weights.items()))
