"""The work that `future_errors` does for each draw. An error's variance is nu / 2 over a Gamma(nu / 2)."""

import math
from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector, kernel, subroutine
from ..compiling.vector_math import exp
from ..lags.filters import add_multiple, dot, total

_MAX_LOG_RATIO, _LOG_NOTHING = 300.0, -340.0
#: A conditional variance below this share of the unconditional one is rounding noise.
_ROUNDING = 1e-15
#: The odds of inflating an observation's own error stay within e to this power, either way.
_MAX_LOG_ODDS = 3.0
#: A mark's new probabilities: these shares of the last and the initial ones, and the rest by weight.
_KEPT, _INITIAL = 0.25, 0.15


class Variances(NamedTuple):
    """The variance of error j in a draw is pool[offsets[j] + draw], times its inflation if it is marked."""

    pool: Vector
    offsets: Indices
    #: For each of the two marks, its date in each draw and its factor at each date.
    dates: Indices
    inflation: Matrix


class Marks(NamedTuple):
    """For each of the two marks, the probability of each date and last of none."""

    probabilities: Matrix
    #: What they were before they adapted.
    initial: Matrix
    #: A random order of the draws, which keeps the second mark independent of the first.
    shuffled: Indices


class Draws(NamedTuple):
    """A batch. The last axis of each array runs over the draws."""

    variances: Variances
    #: Their sums against `Evidence.far_products`, which is all that a forecast needs of the far ones.
    far: Matrix
    #: The variances of the observations' own errors.
    own: Matrix
    #: The Cholesky factor of the observations' covariance, and the observations solved by it.
    factors: np.ndarray
    innovations: Matrix
    weights: Vector

    @staticmethod
    def empty(variances: Variances, s: int) -> "Draws":
        size = variances.dates.shape[1]
        far, own, innovations = np.zeros((s * (s + 1) // 2, size)), np.empty((s, size)), np.empty((s, size))
        return Draws(variances, far, own, np.empty((s, s, size)), innovations, np.zeros(size))


@subroutine
def most_inflation(nu: float) -> float:
    """Return the largest factor on a variance under which the ratios of densities stay finite."""
    return math.exp(2 * _MAX_LOG_RATIO / nu if nu > 6.0 else 100.0)


@subroutine
def _between(low: float, value: float, high: float) -> float:
    return low if value < low else high if value > high else value


@kernel
def stratify(
    log_odds: Vector, log_quantiles: Vector, uniforms: Vector, places: Indices, pool: Vector
) -> None:
    """Put at places[i] a draw from the i-th of equally likely slices of a law, given by its quantiles."""
    node, size = 0, len(places)
    for i in range(size):
        odds = _between(log_odds[0], math.log((i + uniforms[i]) / (size - i - uniforms[i])), log_odds[-1])
        while log_odds[node + 1] < odds:
            node += 1
        share = (odds - log_odds[node]) / (log_odds[node + 1] - log_odds[node])
        pool[places[i]] = log_quantiles[node] + share * (log_quantiles[node + 1] - log_quantiles[node])
    for i in range(size):
        pool[i] = exp(pool[i])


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
def weigh(
    draws: Draws,
    marks: Marks,
    observed: Vector,
    loadings: Matrix,
    products: Matrix,
    nu: float,
    uniforms: Vector,
    scratch: Matrix,
) -> float:
    """Mark dates, fill in the rest of `draws`, adapt the marks, and return the effective sample size."""
    variances, far, own, factors, innovations, weights = draws
    s, count = loadings.shape
    near = count - products.shape[1]
    _choose_dates(marks, uniforms, variances.dates)
    if s > 0:
        propose(variances, nu, marks.probabilities, scratch, weights)
        for date in range(near, count):
            _fill_variances(variances, date, scratch[0])
            for pair in range(len(far)):
                add_multiple(products[pair, date - near], scratch[0], far[pair])
    for i in range(s):
        for j in range(i + 1):
            _covariance(draws, near, loadings[i], loadings[j], scratch[0], factors[i, j])
        for draw in range(len(weights)):
            own[i, draw] = variances.pool[variances.offsets[count + i] + draw]
    condition_on_evidence(observed, nu, own, uniforms[3:], factors, innovations, weights)

    highest = -math.inf
    for log_weight in weights:
        highest = log_weight if log_weight > highest else highest
    for draw in range(len(weights)):
        weights[draw] = _faded(weights[draw] - highest)
    whole = total(weights)
    ess = whole * whole / dot(weights, weights)
    for mark in range(2):
        probabilities, dates = marks.probabilities[mark], variances.dates[mark]
        for date in range(count + 1):
            probabilities[date] = _KEPT * probabilities[date] + _INITIAL * marks.initial[mark, date]
        for draw in range(len(weights)):
            probabilities[dates[draw]] += (1.0 - _KEPT - _INITIAL) / whole * weights[draw]
    for draw in range(len(weights)):
        weights[draw] *= ess / whole
    return ess


@subroutine
def _choose_dates(marks: Marks, uniforms: Vector, dates: Indices) -> None:
    """Systematic sampling, so that each date gets its due share of the draws."""
    size, none = dates.shape[1], marks.probabilities.shape[1] - 1
    turn = int(uniforms[2] * size)
    for mark in range(2):
        date, edge = 0, marks.probabilities[mark, 0]
        for i in range(size):
            while date < none and size * edge <= i + uniforms[mark]:
                date += 1
                edge += marks.probabilities[mark, date]
            dates[mark, marks.shuffled[i - turn] if mark else i] = date


@subroutine
def propose(
    variances: Variances, nu: float, probabilities: Matrix, scratch: Matrix, log_weights: Vector
) -> None:
    """Fill `log_weights` with the prior over the proposal. `scratch` has four rows, a value for each draw.

    The proposal's density sums over all that the marks could have been: pairs of different dates come
    from running totals, where a difference would cancel.
    """
    count = variances.inflation.shape[1]
    variance, first, second, density = scratch[0], scratch[1], scratch[2], scratch[3]
    for draw in range(len(density)):
        first[draw], second[draw] = probabilities[0, count], probabilities[1, count]
        density[draw] = probabilities[0, count] * probabilities[1, count]
    for date in range(count):
        _fill_variances(variances, date, variance)
        by_first, by_second = variances.inflation[0, date], variances.inflation[1, date]
        height_one, rate_one = probabilities[0, date] * by_first ** (0.5 * nu), 0.5 * nu * (1.0 - by_first)
        chance = probabilities[1, date]
        height_two, rate_two = chance * by_second ** (0.5 * nu), 0.5 * nu * (1.0 - by_second)
        if chance == 0.0:
            for draw in range(len(density)):
                one = height_one * _faded(rate_one / variance[draw])
                density[draw] += one * second[draw]
                first[draw] += one
            continue
        for draw in range(len(density)):
            precision = 1.0 / variance[draw]
            one, two = height_one * _faded(rate_one * precision), height_two * _faded(rate_two * precision)
            density[draw] += one * (second[draw] + chance) + two * first[draw]
            first[draw] += one
            second[draw] += two
    for draw in range(len(density)):
        log_weights[draw] = -math.log(density[draw])


@subroutine
def _faded(exponent: float) -> float:
    """exp of a negative number, which stops where even the highest density ratio is left with nothing."""
    return exp(exponent if exponent > _LOG_NOTHING else _LOG_NOTHING)


@subroutine
def _covariance(draws: Draws, near: int, one: Vector, other: Vector, scratch: Vector, out: Vector) -> None:
    """Write for each draw the covariance of one @ errors with other @ errors.

    The first `near` dates are added one by one. The next s weights decide all the later ones, whose
    variances `draws.far` holds summed up, for the pairs (0, 0), (1, 0), (1, 1), ... of those s.
    """
    for draw in range(len(out)):
        out[draw] = 0.0
    pair = 0
    for j in range(near, near + len(draws.own)):
        for k in range(near, j + 1):
            add_multiple(one[j] * other[k] + (one[k] * other[j] if k < j else 0.0), draws.far[pair], out)
            pair += 1
    for date in range(near):
        if one[date] * other[date] != 0.0:
            _fill_variances(draws.variances, date, scratch)
            add_multiple(one[date] * other[date], scratch, out)


@kernel
def predict(draws: Draws, loadings: Matrix, near: int, target: Vector, scratch: Matrix, law: Matrix) -> None:
    """Fill `law` with the mean, standard deviation and weight of target @ errors in each draw."""
    s = len(loadings)
    for i in range(s + 1):
        _covariance(draws, near, loadings[i] if i < s else target, target, scratch[s + 1], scratch[i])
    condition_target(scratch, draws.factors, draws.innovations, draws.weights, law)


@subroutine
def condition_on_evidence(
    observed: Vector,
    nu: float,
    own: Matrix,
    uniforms: Vector,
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
            own[i, draw] *= inflation if uniforms[i * len(log_weights) + draw] < share else 1.0
            gamma = 0.5 * nu / own[i, draw]
            inflated_over_prior = math.exp(0.5 * nu * math.log(inflation) - (inflation - 1.0) * gamma)

            deviation = math.sqrt(spread + own[i, draw])
            factors[i, i, draw], innovations[i, draw] = deviation, surprise / deviation
            proposal = 1.0 - share + share * inflated_over_prior
            log_weights[draw] -= math.log(proposal * deviation) + 0.5 * square / (deviation * deviation)


@subroutine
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
    draws: Draws, observed: Vector, loadings: Matrix, chosen: Indices, errors: Matrix
) -> None:
    """Turn each row of standard normals into future errors given the evidence and one draw's variances.

    A row's last entries stand for the observations' own errors. All are drawn without regard to the
    evidence, and then moved by their regression on how far they miss it (Matheron's rule).
    """
    s, count = loadings.shape
    variances, own, factors = draws.variances, draws.own, draws.factors
    for path in range(len(chosen)):
        draw, row = chosen[path], errors[path]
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
