"""The work that `future_errors` does for each draw. An error's variance is nu / 2 over a Gamma(nu / 2)."""

import math
from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector, kernel, subroutine
from ..compiling.vector_math import exp
from ..lags.filters import add_multiple

_MAX_LOG_RATIO, _LOG_NOTHING = 300.0, -340.0
#: A conditional variance below this share of the unconditional one is rounding noise.
_ROUNDING = 1e-15
#: The odds of inflating an observation's own error stay within e to this power, either way.
_MAX_LOG_ODDS = 3.0


class Variances(NamedTuple):
    """The variance of error j in a draw is pool[offsets[j] + draw], times its inflation if it is marked."""

    pool: Vector
    offsets: Indices
    #: For each of the two marks, its date in each draw and its factor at each date.
    dates: Indices
    inflation: Matrix


@subroutine
def most_inflation(nu: float) -> float:
    """Return the largest factor on a variance under which the ratios of densities stay finite."""
    return math.exp(2 * _MAX_LOG_RATIO / nu if nu > 6.0 else 100.0)


@subroutine
def _between(low: float, value: float, high: float) -> float:
    return low if value < low else high if value > high else value


@subroutine
def _variance(variances: Variances, date: int, draw: int) -> float:
    """Where both marks fall on one date, the first counts."""
    pool, offsets, dates, inflation = variances
    factor = (
        inflation[0, date]
        if dates[0, draw] == date
        else inflation[1, date]
        if dates[1, draw] == date
        else 1.0
    )
    return float(pool[offsets[date] + draw] * factor)


@subroutine
def _fill_variances(variances: Variances, date: int, out: Vector) -> None:
    """Write `_variance` for every draw, in a loop that vectorises."""
    pool, offsets, dates, inflation = variances
    window, first, second = pool[offsets[date] :], dates[0], dates[1]
    by_first, by_second = inflation[0, date], inflation[1, date]
    for draw in range(len(out)):
        factor = by_second if second[draw] == date else 1.0
        out[draw] = window[draw] * (by_first if first[draw] == date else factor)


@kernel
def propose(
    variances: Variances, nu: float, probabilities: Matrix, scratch: Matrix, log_weights: Vector
) -> None:
    """Fill `log_weights` with the prior over the proposal. `scratch` has four rows, a value for each draw.

    The proposal's density sums over all that the marks could have been: pairs of different dates come
    from running totals, where a difference would cancel.
    """
    count = variances.inflation.shape[1]
    variance, first, second, total = scratch[0], scratch[1], scratch[2], scratch[3]
    for draw in range(len(total)):
        first[draw], second[draw] = probabilities[0, count], probabilities[1, count]
        total[draw] = probabilities[0, count] * probabilities[1, count]
    for date in range(count):
        _fill_variances(variances, date, variance)
        by_first, by_second = variances.inflation[0, date], variances.inflation[1, date]
        height_one, rate_one = probabilities[0, date] * by_first ** (0.5 * nu), 0.5 * nu * (1.0 - by_first)
        chance = probabilities[1, date]
        height_two, rate_two = chance * by_second ** (0.5 * nu), 0.5 * nu * (1.0 - by_second)
        if chance == 0.0:
            for draw in range(len(total)):
                one = height_one * _faded(rate_one / variance[draw])
                total[draw] += one * second[draw]
                first[draw] += one
            continue
        for draw in range(len(total)):
            precision = 1.0 / variance[draw]
            one, two = height_one * _faded(rate_one * precision), height_two * _faded(rate_two * precision)
            total[draw] += one * (second[draw] + chance) + two * first[draw]
            first[draw] += one
            second[draw] += two
    for draw in range(len(total)):
        log_weights[draw] = -math.log(total[draw])


@subroutine
def _faded(exponent: float) -> float:
    """exp of a negative number, which stops where even the highest density ratio is left with nothing."""
    return exp(exponent if exponent > _LOG_NOTHING else _LOG_NOTHING)


@kernel
def weighted_sums(variances: Variances, first: int, weights: Matrix, scratch: Vector, sums: Matrix) -> None:
    """Add to sums[i, draw] the sum over j of weights[i, j] times the variance at the date first + j."""
    for j in range(weights.shape[1]):
        _fill_variances(variances, first + j, scratch)
        for i in range(len(weights)):
            add_multiple(weights[i, j], scratch, sums[i])


@kernel
def covariances(
    variances: Variances,
    far: Matrix,
    near: int,
    s: int,
    rows: Matrix,
    target: Vector,
    scratch: Vector,
    sums: Matrix,
) -> None:
    """Set sums[i, draw] to the sum over all dates of rows[i] times `target` times the variance.

    The first `near` dates are added one by one. The next s weights decide all the later ones, whose
    variances `far` holds summed up, for the pairs (0, 0), (1, 0), (1, 1), ... of those s.
    """
    for i in range(len(rows)):
        row, total, pair = rows[i], sums[i], 0
        for draw in range(len(total)):
            total[draw] = 0.0
        for j in range(near, near + s):
            for k in range(near, j + 1):
                add_multiple(row[j] * target[k] + (row[k] * target[j] if k < j else 0.0), far[pair], total)
                pair += 1
    for date in range(near):
        _fill_variances(variances, date, scratch)
        for i in range(len(rows)):
            add_multiple(rows[i, date] * target[date], scratch, sums[i])


@kernel
def condition_on_evidence(
    observed: Vector,
    nu: float,
    own: Matrix,
    uniforms: Matrix,
    factors: np.ndarray,
    innovations: Matrix,
    log_weights: Vector,
) -> None:
    """Condition on one observation after another, and add its log-density to each draw's weight.

    `factors` comes as the covariances that the future errors cause, and leaves as the Cholesky factors.
    An observation's own error is inflated about as often as it, not the future ones, explains the surprise:
    `own` comes as draws of its variance from the prior, and leaves with that done.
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
            own[i, draw] *= inflation if uniforms[i, draw] < share else 1.0
            gamma = 0.5 * nu / own[i, draw]
            inflated_over_prior = math.exp(0.5 * nu * math.log(inflation) - (inflation - 1.0) * gamma)

            deviation = math.sqrt(spread + own[i, draw])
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


@kernel
def condition_errors(
    variances: Variances,
    own: Matrix,
    factors: np.ndarray,
    observed: Vector,
    loadings: Matrix,
    draws: Indices,
    errors: Matrix,
) -> None:
    """Turn each row of standard normals into future errors given the evidence and one draw's variances.

    A row's last entries stand for the observations' own errors. All are drawn without regard to the
    evidence, and then moved by their regression on how far they miss it (Matheron's rule).
    """
    s, count = loadings.shape
    for path in range(len(draws)):
        draw, row = draws[path], errors[path]
        miss = row[count:]
        for i in range(s):
            miss[i] = observed[i] - miss[i] * math.sqrt(own[i, draw])
        for date in range(count):
            row[date] *= math.sqrt(_variance(variances, date, draw))
            for i in range(s):
                miss[i] -= loadings[i, date] * row[date]
        for i in range(s):
            for j in range(i):
                miss[i] -= factors[i, j, draw] * miss[j]
            miss[i] /= factors[i, i, draw]
        for i in range(s - 1, -1, -1):
            for j in range(i + 1, s):
                miss[i] -= factors[j, i, draw] * miss[j]
            miss[i] /= factors[i, i, draw]
        for date in range(count):
            variance = _variance(variances, date, draw)
            for i in range(s):
                row[date] += variance * loadings[i, date] * miss[i]


@kernel
def run_model(
    lags: Vector,
    leads: Vector,
    next_trend: float,
    drift: float,
    gain: float,
    noncausal: Matrix,
    values: Matrix,
) -> None:
    """Run MARST on each column, the first of which also gets the trend's start and drift.

    `noncausal` holds u from T-s+1 on. `values` comes with v from T-r+1 to T and then whatever is to be
    added to u, which is replaced by y.
    """
    r, s, horizon = len(lags), len(leads), len(values) - len(lags)
    for column in range(values.shape[1]):
        for t in range(horizon):
            values[r + t, column] += noncausal[s + t, column]
            for i in range(r):
                values[r + t, column] += lags[i] * values[r + t - 1 - i, column]
        trend = next_trend if column == 0 else 0.0
        for t in range(horizon):
            values[r + t, column] += trend
            shock = noncausal[t, column]
            for i in range(s):
                shock -= leads[i] * noncausal[t + 1 + i, column]
            trend += gain * shock + (drift if column == 0 else 0.0)
