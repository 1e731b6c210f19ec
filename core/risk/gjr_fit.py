"""GJR-GARCH(1,1) with skewed t errors (Glosten, Jagannathan and Runkle 1993), by maximum likelihood.

    r[t] = mu + e[t],   e[t] = σ[t]·z[t],   σ²[t+1] = omega + (alpha + gamma·[e[t] < 0])·e²[t] + beta·σ²[t]

It is the likelihood of `arch_model(r, o=1, dist="skewt")`.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Matrix, Vector, kernel, subroutine
from ..errors import DataError
from ..inputs import Params, require_variation
from ..search.optimise import Search, advance, minimise
from .skewed_t import log_height, shift_and_stretch, variance_below_zero

PARAMETERS = ("mu", "omega", "alpha", "gamma", "beta", "nu", "skew")

# The search moves in mu, log(omega), alpha, alpha + gamma, beta / (1 − alpha − gamma / 2), 1 / nu and the
# skew, for returns of variance 1. Then alpha + gamma / 2 + beta ≤ 1 is a box.
_LOWER = np.array([-1, math.log(1e-8), 0, 0, 0, 1 / 300, -0.9])
_UPPER = np.array([1, math.log(10), 1, 1, 1, 1 / 2.05, 0.9])
_STARTS = np.array([[0, -4.5, 0.03, 0.1, 0.99, 0.17, 0], [0, -2, 0.1, 0.2, 0.8, 0.25, 0]])
#: A gain per return that is far below the estimates' own noise.
_TOLERANCE = 1e-10
# The variance before the sample is a mean of the first squares with fading weights, as in `arch`.
_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)
#: One logarithm serves the product of this many terms.
_FACTORS = 32
_STEP = 1e-5


@dataclass(frozen=True)
class GjrFit:
    mu: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    nu: float
    skew: float
    backcast: float

    @classmethod
    def of(cls, params: Params, backcast: float) -> "GjrFit":
        given = {str(name): float(value) for name, value in params.items()}
        if set(given) != set(PARAMETERS):
            raise ValueError(f"the parameters are {', '.join(PARAMETERS)}, not {', '.join(given)}")
        fit = cls(**given, backcast=backcast)
        positive = fit.omega > 0 and min(fit.alpha, fit.alpha + fit.gamma, fit.beta) >= 0
        if not (np.isfinite(list(given.values())).all() and positive and fit.nu > 2 and abs(fit.skew) < 1):
            raise ValueError(
                "GJR-GARCH needs omega > 0; alpha, alpha + gamma, beta ≥ 0; nu > 2; and |skew| < 1"
            )
        return fit

    @functools.cached_property
    def persistence(self) -> float:
        return self.alpha + self.gamma * variance_below_zero(self.nu, self.skew) + self.beta

    def variances(self, returns: Vector) -> Vector:
        """Return the variance of each return, from the fit's first on, and of the one after the last."""
        variances = np.empty(len(returns) + 1)
        rise, fall = self.alpha, self.alpha + self.gamma
        _fill_variances(returns, self.mu, self.omega, rise, fall, self.beta, self.backcast, variances)
        return variances


def backcast(returns: Vector) -> float:
    weights = _BACKCAST_WEIGHTS[: len(returns)]
    return float(np.sum(weights * (returns[: len(weights)] - returns.mean()) ** 2) / weights.sum())


def fit_gjr(returns: Vector) -> GjrFit:
    require_variation(returns, "returns")
    scale = float(returns.std())
    standard = returns / scale
    before = backcast(standard)
    work = np.empty((3, len(returns) + 1))
    optima = minimise(
        lambda search: _drive(search, standard, before, work), _STARTS, _LOWER, _UPPER, tolerance=_TOLERANCE
    )
    best = optima.best_first()[0]
    if not np.isfinite(optima.values[best]):
        raise DataError("the likelihood is not finite at any starting point")
    mu, log_omega, rise, fall, memory, inverse_nu, skew = optima.points[best].tolist()
    return GjrFit(
        mu=mu * scale,
        omega=math.exp(log_omega) * scale**2,
        alpha=rise,
        gamma=fall - rise,
        beta=memory * (1 - (rise + fall) / 2),
        nu=1 / inverse_nu,
        skew=skew,
        backcast=before * scale**2,
    )


@kernel
def _fill_variances(
    returns: Vector,
    mu: float,
    omega: float,
    rise: float,
    fall: float,
    beta: float,
    backcast: float,
    out: Vector,
) -> None:
    variance = out[0] = omega + (0.5 * (rise + fall) + beta) * backcast
    for t in range(len(returns)):
        error = returns[t] - mu
        variance = out[t + 1] = omega + (fall if error < 0.0 else rise) * error * error + beta * variance


@kernel
def _drive(search: Search, returns: Vector, backcast: float, work: Matrix) -> None:
    point, gradient, count = search.trial, search.trial_gradient, len(returns)
    variances, terms, by_variance = work[0], work[1], work[2]
    while True:
        mu, omega, rise, fall, memory = point[0], math.exp(point[1]), point[2], point[3], point[4]
        nu, skew, room = 1.0 / point[5], point[6], 1.0 - 0.5 * (rise + fall)
        beta = memory * room
        a, b = shift_and_stretch(nu, skew)
        _fill_variances(returns, mu, omega, rise, fall, beta, backcast, variances)

        # Each d_x sums the derivatives in x of minus the log-density.
        d_mu = d_a = d_b = d_skew = d_spread = 0.0
        below, above, inverse_spread = 1.0 / (1.0 - skew), 1.0 / (1.0 + skew), 1.0 / (nu - 2.0)
        for t in range(count):
            precision = 1.0 / math.sqrt(variances[t])
            z = (returns[t] - mu) * precision
            narrowing = below if b * z + a < 0.0 else above
            w = (b * z + a) * narrowing
            terms[t] = 1.0 + w * w * inverse_spread
            d_w = (nu + 1.0) * w * inverse_spread / terms[t]
            d_a += d_w * narrowing
            d_b += d_w * narrowing * z
            d_skew -= d_w * narrowing * abs(w)
            d_spread -= 0.5 * d_w * w * inverse_spread
            d_mu -= d_w * narrowing * b * precision
            by_variance[t] = 0.5 * (1.0 - d_w * narrowing * b * z) * precision * precision
        log_terms = _log_sum(terms, count)
        value = (
            0.5 * ((nu + 1.0) * log_terms + _log_sum(variances, count)) / count - math.log(b) - log_height(nu)
        )

        # `slope` is the derivative in variance t, through all the later variances too.
        slope = d_omega = d_rise = d_fall = d_beta = 0.0
        for t in range(count - 1, 0, -1):
            slope = beta * slope + by_variance[t]
            error = returns[t - 1] - mu
            down, up = min(error, 0.0), max(error, 0.0)
            d_omega += slope
            d_rise += slope * up * up
            d_fall += slope * down * down
            d_beta += slope * variances[t - 1]
            d_mu -= 2.0 * slope * (rise * up + fall * down)
        slope = beta * slope + by_variance[0]
        d_beta += slope * backcast

        d_b -= count / b
        d_height = (log_height(nu + _STEP * nu) - log_height(nu - _STEP * nu)) / (2.0 * _STEP * nu)
        d_a -= d_b * a / b
        d_nu = (
            d_spread + 0.5 * log_terms - count * d_height + d_a * a * (d_height + inverse_spread / (nu - 1.0))
        )
        gradient[0] = d_mu / count
        gradient[1] = (d_omega + slope) * omega / count
        gradient[2] = (d_rise + 0.5 * (slope * backcast - d_beta * memory)) / count
        gradient[3] = (d_fall + 0.5 * (slope * backcast - d_beta * memory)) / count
        gradient[4] = d_beta * room / count
        gradient[5] = -d_nu * nu * nu / count
        gradient[6] = (d_skew + d_a * shift_and_stretch(nu, 0.5)[0] * 2.0 + d_b * 3.0 * skew / b) / count
        if not advance(search, value):
            return


@subroutine
def _log_sum(values: Vector, count: int) -> float:
    total = 0.0
    for first in range(0, count, _FACTORS):
        product = 1.0
        for t in range(first, min(first + _FACTORS, count)):
            product *= values[np.uint64(t)]
        total += math.log(product)
    return total
