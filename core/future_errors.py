"""What a noncausal series' last values say about its future errors, by importance sampling.

The process is psi(1/B) u[t] = eps[t], with t errors of scale 1. A t error is normal with a random
variance. Given the variances everything is Gaussian, so only they are sampled: a draw's weight is the
normal density of what was observed, and any linear function of the future is a mixture of normals.

Deep in a bubble the prior hardly ever proposes the one huge future error that explains u[T]. So a
draw may mark one future date, and then inflates that error's variance to the size it would need. A
second mark covers two overlapping bubbles. The marks' probabilities adapt from batch to batch.
"""

import math
from dataclasses import dataclass

import numpy as np

from .filters import impulse_response
from .jit import Indices, Matrix, Vector, bare_kernel
from .polynomials import largest_inverse_root, polynomial_of

_BATCH, _MAX_BATCHES, _MAX_CELLS = 2048, 16, 1_000_000
#: Future errors are followed until the rest has less than this share of u's spread, or this far.
_NEGLIGIBLE, MAX_REACH = 1e-3, 1000
_MAX_LOG_RATIO, _LOG_NOTHING = 300.0, -20.0
_SHIFT = 1009


def reach(leads: Vector, nu: float) -> int:
    """Return how many future errors matter to u; it may exceed MAX_REACH."""
    if len(leads) == 0:
        return 0
    rate = max(largest_inverse_root(polynomial_of(leads)), 0.01)
    return math.ceil(math.log(_NEGLIGIBLE) / (min(nu, 2.0) * math.log(rate))) + 2 * len(leads)


@dataclass(frozen=True)
class Evidence:
    """The last s values of u, rewritten as observed[i] = eps[T-i] + loadings[i] @ (eps[T+1], ...)."""

    observed: Vector
    loadings: Matrix
    #: Row i holds u[T+1+i]'s weights on the same errors.
    future: Matrix

    @classmethod
    def of(cls, recent: Vector, leads: Vector, horizon: int, count: int) -> "Evidence":
        """`recent` is u[T], u[T-1], ..., and `count` the number of future errors to follow."""
        s, weights = len(leads), impulse_response(polynomial_of(leads), count)
        future = np.array(
            [np.concatenate((np.zeros(i), weights[: count - i])) for i in range(max(horizon, s))]
        )
        observed = np.array([recent[i] - leads[:i] @ recent[:i][::-1] for i in range(s)])
        return cls(
            observed, np.array([leads[i:] @ future[: s - i] for i in range(s)]).reshape(s, count), future
        )


@dataclass(frozen=True)
class Batch:
    """Draws of the future errors' variances, with the Cholesky factor and innovations of the evidence."""

    variances: Matrix
    factor: np.ndarray
    innovations: Matrix
    #: They sum to the batch's effective sample size.
    weights: Vector

    def conditional(self, evidence: Evidence, target: Vector) -> Matrix:
        """Return, for each draw, the mean, standard deviation and weight of target @ (future errors)."""
        moments = np.vstack([evidence.loadings * target, target**2]) @ self.variances.T
        for i in range(len(evidence.observed)):
            moments[i] = (moments[i] - (self.factor[i, :i] * moments[:i]).sum(axis=0)) / self.factor[i, i]
        variance = np.maximum(moments[-1] - (moments[:-1] ** 2).sum(axis=0), 1e-15 * moments[-1])
        return np.array([(moments[:-1] * self.innovations).sum(axis=0), np.sqrt(variance), self.weights])


@dataclass(frozen=True)
class _Mark:
    """Picks a future date, or none (the last entry), and divides that date's precision by `inflation`."""

    probabilities: Vector
    inflation: Vector

    @classmethod
    def explaining(cls, size: float, loadings: Vector, nu: float, unmarked: float) -> "_Mark":
        """Favour the dates at which one error most easily gives an effect of this size."""
        loadings = np.maximum(np.abs(np.append(loadings, 1.0)), 1e-30)
        squares = (size / loadings) ** 2
        log_odds = -(nu + 1) / 2 * np.log1p((squares + 1 / loadings**2) / nu) - np.log(loadings)
        probabilities = np.exp(log_odds - log_odds.max())
        probabilities *= (1 - unmarked) / probabilities.sum()
        probabilities[-1] += unmarked
        return cls(probabilities, _inflation(squares[:-1], nu))

    def draw(self, count: int, rng: np.random.Generator) -> Indices:
        """Systematic sampling, so that each date gets its due share of the draws."""
        edges = np.cumsum(self.probabilities)
        return rng.permutation(np.searchsorted(edges, edges[-1] * (np.arange(count) + rng.random()) / count))

    def adapted(self, first: "_Mark", drawn: Indices, weights: Vector) -> "_Mark":
        shares = np.bincount(drawn, weights / weights.sum(), len(self.probabilities))
        return _Mark(0.6 * shares + 0.25 * self.probabilities + 0.15 * first.probabilities, self.inflation)


def _inflation(squares: Vector, nu: float) -> Vector:
    return np.clip((nu + squares) / (nu + 1), 1.0, math.exp(min(2 * _MAX_LOG_RATIO / nu, 100.0)))


def _ratio(gammas: Matrix, inflation: Vector, nu: float) -> Matrix:
    """The density of Gamma(nu / 2) / inflation over that of Gamma(nu / 2)."""
    return np.asarray(
        np.exp(np.maximum(nu / 2 * np.log(inflation) - (inflation - 1) * gammas, -_MAX_LOG_RATIO))
    )


def sample_future(evidence: Evidence, nu: float, ess: float, rng: np.random.Generator) -> list[Batch]:
    """Draw batches until the effective sample size reaches `ess`, or the budget is spent."""
    s, count = evidence.loadings.shape
    size = min(_BATCH, _MAX_CELLS // count)
    first: list[_Mark] = []
    if s >= 1:
        first.append(_Mark.explaining(evidence.observed[0], evidence.loadings[0], nu, unmarked=0.1))
    if s >= 2:
        norms = np.linalg.norm(evidence.loadings, axis=0)
        first.append(_Mark.explaining(float(np.linalg.norm(evidence.observed)), norms, nu, unmarked=0.7))
    marks, batches = first, list[Batch]()
    # Gamma draws are the main cost. Later batches reuse them, shifted so that each lands on another date.
    pool = np.maximum(rng.standard_gamma(nu / 2, size * count), 1e-100)
    while len(batches) < _MAX_BATCHES and sum(batch.weights.sum() for batch in batches) < ess:
        gammas = np.roll(pool, len(batches) * _SHIFT).reshape(size, count)
        drawn = [mark.draw(size, rng) for mark in marks]
        _inflate(gammas, marks, drawn)
        batches.append(_weigh(evidence, gammas, -np.log(_proposal_ratio(gammas, marks, nu)), nu, rng))
        marks = [m.adapted(f, d, batches[-1].weights) for m, f, d in zip(marks, first, drawn, strict=True)]
    return batches


def _inflate(gammas: Matrix, marks: list[_Mark], drawn: list[Indices]) -> None:
    """Where both marks fall on one date, the first counts."""
    for i, (mark, dates) in enumerate(zip(marks, drawn, strict=True)):
        rows = np.flatnonzero((dates < gammas.shape[1]) & ((dates != drawn[0]) | (i == 0)))
        gammas[rows, dates[rows]] /= mark.inflation[dates[rows]]


def _proposal_ratio(gammas: Matrix, marks: list[_Mark], nu: float) -> Vector:
    """Return the proposal's density over the prior's, summed over all that the marks could have been."""
    size, count = gammas.shape
    probabilities, inflation = np.zeros((2, count + 1)), np.ones((2, count))
    probabilities[:, -1] = 1.0
    for i, mark in enumerate(marks):
        probabilities[i], inflation[i] = mark.probabilities, mark.inflation
    with np.errstate(divide="ignore"):
        log_heights = np.log(probabilities[:, :-1]) + nu / 2 * np.log(inflation)
    ratios = np.empty(size)
    _sum_over_marks(gammas, probabilities, log_heights, inflation, ratios)
    return ratios


@bare_kernel
def _sum_over_marks(
    gammas: Matrix, probabilities: Matrix, log_heights: Matrix, inflation: Matrix, ratios: Vector
) -> None:
    """Pairs of different dates are summed from running totals, where a difference would cancel."""
    for row in range(len(ratios)):
        first, second = probabilities[0, -1], probabilities[1, -1]
        total = first * second
        for j in range(gammas.shape[1]):
            log_one = log_heights[0, j] - (inflation[0, j] - 1.0) * gammas[row, j]
            log_two = log_heights[1, j] - (inflation[1, j] - 1.0) * gammas[row, j]
            one = math.exp(log_one) if log_one > _LOG_NOTHING else 0.0
            two = math.exp(log_two) if log_two > _LOG_NOTHING else 0.0
            total += one * (second + probabilities[1, j]) + two * first
            first, second = first + one, second + two
        ratios[row] = total


def _weigh(
    evidence: Evidence, gammas: Matrix, log_weights: Vector, nu: float, rng: np.random.Generator
) -> Batch:
    """Condition on one observation after another, drawing its own error's variance to suit it.

    `gammas` is turned into the variances in place.
    """
    s, size = len(evidence.observed), len(gammas)
    variances = np.divide(nu / 2, gammas, out=gammas)
    factor, innovations = np.zeros((s, s, size)), np.zeros((s, size))
    for i in range(s):
        covariances = (evidence.loadings[: i + 1] * evidence.loadings[i]) @ variances.T
        for j in range(i):
            factor[i, j] = (covariances[j] - (factor[i, :j] * factor[j, :j]).sum(axis=0)) / factor[j, j]
        surprise = evidence.observed[i] - (factor[i, :i] * innovations[:i]).sum(axis=0)
        spread = np.maximum(covariances[i] - (factor[i, :i] ** 2).sum(axis=0), 1e-15 * covariances[i])
        own, ratio = _own_variance(surprise, spread, nu, rng)
        factor[i, i] = np.sqrt(spread + own)
        innovations[i] = surprise / factor[i, i]
        log_weights = log_weights - np.log(ratio * factor[i, i]) - innovations[i] ** 2 / 2
    weights = np.exp(log_weights - log_weights.max())
    return Batch(variances, factor, innovations, weights * weights.sum() / (weights @ weights))


def _own_variance(
    surprise: Vector, spread: Vector, nu: float, rng: np.random.Generator
) -> tuple[Vector, Vector]:
    """Inflate the variance about as often as this error, not the future ones, explains the surprise."""
    squares = surprise**2
    log_odds = (squares / (spread + 1) + np.log1p(spread) - (nu + 1) * np.log1p(squares / nu)) / 2
    share, inflation = 1 / (1 + np.exp(-np.clip(log_odds, -3, 3))), _inflation(squares, nu)
    gammas = rng.standard_gamma(nu / 2, len(share)) / np.where(rng.random(len(share)) < share, inflation, 1)
    return nu / 2 / np.maximum(gammas, 1e-100), 1 - share + share * _ratio(gammas, inflation, nu)
