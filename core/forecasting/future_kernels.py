"""The work that `future_errors` does for each draw. An error's variance is nu / 2 over a Gamma(nu / 2)."""

import math

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector, kernel, subroutine

_MAX_LOG_RATIO, _LOG_NOTHING = 300.0, -20.0
_LEAST_GAMMA = 1e-100
#: A conditional variance below this share of the unconditional one is rounding noise.
_ROUNDING = 1e-15
#: The odds of inflating an observation's own error stay within e to this power, either way.
_MAX_LOG_ODDS = 3.0


@subroutine
def most_inflation(nu: float) -> float:
    """Return the largest factor on a variance under which the ratios of densities stay finite."""
    return math.exp(2 * _MAX_LOG_RATIO / nu if nu > 6.0 else 100.0)


@subroutine
def _between(low: float, value: float, high: float) -> float:
    return low if value < low else high if value > high else value


@kernel
def propose(
    pool: Vector,
    shift: int,
    nu: float,
    dates: Indices,
    probabilities: Matrix,
    log_heights: Matrix,
    inflation: Matrix,
    variances: Matrix,
    log_weights: Vector,
) -> None:
    """Fill `variances` from the gammas in `pool`, and `log_weights` with the prior over the proposal.

    Where both marks fall on one date, the first counts. The proposal's density sums over all that the
    marks could have been: pairs of different dates from running totals, where a difference would cancel.
    """
    size, count = variances.shape
    for draw in range(size):
        first, second = probabilities[0, count], probabilities[1, count]
        total = first * second
        for j in range(count):
            gamma = _between(_LEAST_GAMMA, pool[draw * count + j - shift], math.inf)
            if j == dates[0, draw] or j == dates[1, draw]:
                gamma /= inflation[0 if j == dates[0, draw] else 1, j]
            variances[draw, j] = 0.5 * nu / gamma
            log_one = log_heights[0, j] - (inflation[0, j] - 1.0) * gamma
            log_two = log_heights[1, j] - (inflation[1, j] - 1.0) * gamma
            one = math.exp(log_one) if log_one > _LOG_NOTHING else 0.0
            two = math.exp(log_two) if log_two > _LOG_NOTHING else 0.0
            total += one * (second + probabilities[1, j]) + two * first
            first, second = first + one, second + two
        log_weights[draw] = -math.log(total)


@kernel
def condition_on_evidence(
    observed: Vector,
    nu: float,
    gammas: Matrix,
    uniforms: Matrix,
    factors: np.ndarray,
    innovations: Matrix,
    log_weights: Vector,
) -> None:
    """Condition on one observation after another, and add its log-density to each draw's weight.

    `factors` comes as the covariances that the future errors cause, and leaves as the Cholesky factors.
    An observation's own error is inflated about as often as it, not the future ones, explains the surprise.
    """
    ceiling = most_inflation(nu)
    for i in range(len(observed)):
        for draw in range(len(log_weights)):
            surprise, spread = observed[i], factors[i, i, draw]
            for j in range(i):
                loading = factors[i, j, draw]
                for k in range(j):
                    loading -= factors[i, k, draw] * factors[j, k, draw]
                factors[i, j, draw] = loading = loading / factors[j, j, draw]
                surprise, spread = surprise - loading * innovations[j, draw], spread - loading * loading
            spread, square = _between(_ROUNDING * factors[i, i, draw], spread, math.inf), surprise * surprise

            log_odds = (
                square / (spread + 1.0) + math.log(1.0 + spread) - (nu + 1) * math.log(1.0 + square / nu)
            )
            share = 1.0 / (1.0 + math.exp(-_between(-_MAX_LOG_ODDS, 0.5 * log_odds, _MAX_LOG_ODDS)))
            inflation = _between(1.0, (nu + square) / (nu + 1.0), ceiling)
            gamma = gammas[i, draw] / (inflation if uniforms[i, draw] < share else 1.0)
            inflated_over_prior = math.exp(0.5 * nu * math.log(inflation) - (inflation - 1.0) * gamma)

            deviation = math.sqrt(spread + 0.5 * nu / _between(_LEAST_GAMMA, gamma, math.inf))
            factors[i, i, draw], innovations[i, draw] = deviation, surprise / deviation
            proposal = 1.0 - share + share * inflated_over_prior
            log_weights[draw] -= math.log(proposal * deviation) + 0.5 * square / (deviation * deviation)


@kernel
def condition_target(
    moments: Matrix, factors: np.ndarray, innovations: Matrix, weights: Vector, law: Matrix
) -> None:
    """Fill `law` with a target's mean, standard deviation and weight in each draw.

    `moments` holds its covariances with the observations and then its variance, and is overwritten.
    """
    s = len(innovations)
    for draw in range(len(weights)):
        mean, variance = 0.0, moments[s, draw]
        for i in range(s):
            loading = moments[i, draw]
            for j in range(i):
                loading -= factors[i, j, draw] * moments[j, draw]
            moments[i, draw] = loading = loading / factors[i, i, draw]
            mean, variance = mean + loading * innovations[i, draw], variance - loading * loading
        law[0, draw], law[2, draw] = mean, weights[draw]
        law[1, draw] = math.sqrt(_between(_ROUNDING * moments[s, draw], variance, math.inf))
