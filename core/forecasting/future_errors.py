"""What a noncausal series' last values say about its future errors, by importance sampling.

The process is psi(1/B) u[t] = eps[t], with t errors of scale 1. A t error is normal with a random
variance. Given the variances everything is Gaussian, so only they are sampled: a draw's weight is the
normal density of what was observed, and any linear function of the future is a mixture of normals.

Deep in a bubble the prior hardly ever proposes the one huge future error that explains u[T]. So a
draw may mark one future date, and then inflates that error's variance to the size it would need. A
second mark covers two overlapping bubbles. The marks' probabilities adapt from batch to batch.

Drawing a variance costs ten times as much as using it, so all come from one shuffled pool, with one
value from each equally likely slice of their law. Each date of each batch reads its own stretch of it.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaincinv

from ..compiling.cached import cached_property
from ..compiling.jit import Indices, Matrix, Vector
from ..lags.filters import impulse_response, solve
from ..lags.polynomials import largest_inverse_root, polynomial_of
from .future_kernels import (
    Variances,
    condition_errors,
    condition_on_evidence,
    condition_target,
    covariances,
    most_inflation,
    propose,
    weighted_sums,
)

_BATCH, _MAX_BATCHES, _POOL = 2048, 16, 16_384
#: Future errors are followed until the rest has less than this share of u's spread, or this far.
_NEGLIGIBLE, MAX_REACH = 1e-3, 1000
_PATHS_AT_ONCE = 512
_LEAST_GAMMA = 1e-100
#: The variances' quantile function is interpolated in logs between these log-odds, to about 1e-4.
_LOG_ODDS = 3 * np.sinh(np.linspace(-3.0, 3.0, 257))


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
    leads: Vector

    @classmethod
    def of(cls, recent: Vector, leads: Vector, horizon: int, count: int) -> "Evidence":
        """`recent` is u[T], u[T-1], ..., and `count` the number of future errors to follow."""
        s, weights = len(leads), impulse_response(polynomial_of(leads), count)
        future = np.zeros((max(horizon, s), count))
        for i, row in enumerate(future):
            row[i:] = weights[: count - i]
        observed = np.array([recent[i] - leads[:i] @ recent[:i][::-1] for i in range(s)])
        loadings = np.array([leads[i:] @ future[: s - i] for i in range(s)]).reshape(s, count)
        return cls(observed, loadings, future, leads)

    @property
    def near(self) -> int:
        """From this date on, all loadings and weights follow the recursion of the leads."""
        return len(self.future)

    @cached_property
    def far_products(self) -> Matrix:
        """The products of each pair among s sequences, of which any such weights are a combination.

        Sequence i is 1 at the date near + i, and 0 at the other dates before near + s.
        """
        (s, count), psi = self.loadings.shape, polynomial_of(self.leads)
        impulses = np.zeros((s, count - self.near))
        for i, row in enumerate(impulses):
            row[i:s] = psi[: s - i]
            solve(psi, row, False)
        first, second = _pairs(s)
        return impulses[first] * impulses[second]


@dataclass(frozen=True)
class Batch:
    """Draws of the future errors' variances, with the Cholesky factor and innovations of the evidence."""

    variances: Variances
    #: Their sums against `Evidence.far_products`, which is all that a forecast needs of the far ones.
    far: Matrix
    #: The variances of the observations' own errors.
    own: Matrix
    factors: np.ndarray
    innovations: Matrix
    #: They sum to the batch's effective sample size.
    weights: Vector

    def conditional(self, evidence: Evidence, target: Vector) -> Matrix:
        """Return, for each draw, the mean, standard deviation and weight of target @ (future errors)."""
        moments = _covariances(
            evidence, self.variances, self.far, np.vstack((evidence.loadings, target)), target
        )
        law = np.empty((3, _BATCH))
        condition_target(moments, self.factors, self.innovations, self.weights, law)
        return law

    def errors(self, evidence: Evidence, draws: Indices, rng: np.random.Generator) -> Matrix:
        """Return a row of future errors for each of these draws of their variances."""
        s, count = evidence.loadings.shape
        errors = rng.standard_normal((len(draws), count + s))
        observed, loadings = evidence.observed, evidence.loadings
        condition_errors(self.variances, self.own, self.factors, observed, loadings, draws, errors)
        return errors[:, :count]


@functools.cache
def _pairs(s: int) -> tuple[Indices, ...]:
    return np.tril_indices(s)


def _covariances(
    evidence: Evidence, variances: Variances, far: Matrix, rows: Matrix, target: Vector
) -> Matrix:
    """Return, for each row and draw, the covariance of row @ errors with target @ errors."""
    sums = np.empty((len(rows), _BATCH))
    covariances(variances, far, evidence.near, len(evidence.observed), rows, target, np.empty(_BATCH), sums)
    return sums


def _systematic(weights: Vector, count: int, rng: np.random.Generator) -> Indices:
    """Return `count` positions in rising order, each as often as its share of the weights asks."""
    edges = np.cumsum(weights)
    passed = np.ceil(edges / edges[-1] * count - rng.random()).astype(np.int64)
    passed[1:] -= passed[:-1].copy()
    return np.repeat(np.arange(len(weights)), passed)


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
        return cls(probabilities, np.clip((nu + squares[:-1]) / (nu + 1), 1.0, most_inflation(nu)))

    def adapted(self, first: "_Mark", drawn: Indices, weights: Vector) -> "_Mark":
        shares = np.bincount(drawn, weights / weights.sum(), len(self.probabilities))
        return _Mark(0.6 * shares + 0.25 * self.probabilities + 0.15 * first.probabilities, self.inflation)


def sample_future(evidence: Evidence, nu: float, ess: float, rng: np.random.Generator) -> list[Batch]:
    """Draw batches until the effective sample size reaches `ess`, or the budget is spent."""
    s, count = evidence.loadings.shape
    first: list[_Mark] = []
    if s >= 1:
        first.append(_Mark.explaining(evidence.observed[0], evidence.loadings[0], nu, unmarked=0.1))
    if s >= 2:
        norms = np.linalg.norm(evidence.loadings, axis=0)
        first.append(_Mark.explaining(float(np.linalg.norm(evidence.observed)), norms, nu, unmarked=0.7))
    marks, batches, reached = first, list[Batch](), 0.0
    pool = _pool(nu, max(_POOL, count + s), rng)
    while True:
        batches.append(batch := _batch(evidence, pool, marks, nu, rng))
        reached += batch.weights.sum()
        if len(batches) == _MAX_BATCHES or not reached < ess:
            return batches
        marks = [
            mark.adapted(first[i], batch.variances.dates[i], batch.weights) for i, mark in enumerate(marks)
        ]


def sample_paths(
    evidence: Evidence, batches: list[Batch], horizon: int, n: int, rng: np.random.Generator
) -> Matrix:
    """Return n equally likely rows of u[T+1], ..., u[T+horizon], in no order."""
    chosen = _systematic(np.concatenate([batch.weights for batch in batches]), n, rng)
    parts = []
    for i, batch in enumerate(batches):
        draws = chosen[chosen // _BATCH == i] % _BATCH
        # A few paths at a time: each holds up to a thousand errors, of which only the sums are kept.
        for start in range(0, len(draws), _PATHS_AT_ONCE):
            errors = batch.errors(evidence, draws[start : start + _PATHS_AT_ONCE], rng)
            parts.append(errors @ evidence.future[:horizon].T)
    return np.concatenate(parts)[rng.permutation(n)]


def _pool(nu: float, size: int, rng: np.random.Generator) -> Vector:
    """Return `size` stratified variances in random order, and the first batch of them once more."""
    levels = np.clip((np.arange(size) + rng.random(size)) / size, 1e-13, 1 - 1e-13)
    log_gammas = np.log(np.maximum(gammaincinv(nu / 2, expit(_LOG_ODDS)), _LEAST_GAMMA))
    pool = nu / 2 * np.exp(-np.interp(np.log(levels / (1 - levels)), _LOG_ODDS, log_gammas))
    rng.shuffle(pool)
    return np.concatenate((pool, pool[:_BATCH]))


def _batch(
    evidence: Evidence, pool: Vector, marks: list[_Mark], nu: float, rng: np.random.Generator
) -> Batch:
    s, count = evidence.loadings.shape
    # A mark that is absent always marks none.
    dates, probabilities, inflation = (
        np.full((2, _BATCH), count),
        np.zeros((2, count + 1)),
        np.ones((2, count)),
    )
    probabilities[:, -1] = 1.0
    for i, mark in enumerate(marks):
        dates[i] = _systematic(mark.probabilities, _BATCH, rng)
        probabilities[i], inflation[i] = mark.probabilities, mark.inflation
    if len(marks) == 2:
        rng.shuffle(dates[1])
    # With different offsets, no draw holds a value of the pool twice.
    offsets = rng.choice(len(pool) - _BATCH, count + s, replace=False)
    variances, log_weights = Variances(pool, offsets, dates, inflation), np.zeros(_BATCH)
    if marks:
        propose(variances, nu, probabilities, np.empty((4, _BATCH)), log_weights)

    far = np.zeros((len(evidence.far_products), _BATCH))
    weighted_sums(variances, evidence.near, evidence.far_products, np.empty(_BATCH), far)
    factors, innovations, own = np.zeros((s, s, _BATCH)), *np.empty((2, s, _BATCH))
    for i in range(s):
        factors[i, : i + 1] = _covariances(
            evidence, variances, far, evidence.loadings[: i + 1], evidence.loadings[i]
        )
        own[i] = pool[offsets[count + i] :][:_BATCH]
    condition_on_evidence(
        evidence.observed, nu, own, rng.random((s, _BATCH)), factors, innovations, log_weights
    )
    weights = np.exp(log_weights - log_weights.max())
    return Batch(variances, far, own, factors, innovations, weights * (weights.sum() / (weights @ weights)))
