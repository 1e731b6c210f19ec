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

from ..compiling.jit import Indices, Matrix, Vector
from ..lags.filters import impulse_response, solve
from ..lags.polynomials import largest_inverse_root, polynomial_of
from .future_kernels import (
    Draws,
    Marks,
    Variances,
    condition_errors,
    most_inflation,
    predict,
    stratify,
    weigh,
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

    @property
    def far_products(self) -> Matrix:
        """The products of each pair among s sequences, of which any such weights are a combination.

        Sequence i is 1 at the date near + i, and 0 at the other dates before near + s.
        """
        (s, count), psi = self.loadings.shape, polynomial_of(self.leads)
        impulses = np.zeros((s, count - self.near))
        for i, row in enumerate(impulses):
            row[i:s] = psi[: s - i]
            solve(psi, row, False)
        products = [impulses[i] * impulses[j] for i in range(s) for j in range(i + 1)]
        return np.array(products).reshape(len(products), count - self.near)


@dataclass(frozen=True)
class Batch:
    """Draws of the future errors' variances, weighted by the evidence."""

    draws: Draws

    @property
    def weights(self) -> Vector:
        """They sum to the batch's effective sample size."""
        return self.draws.weights

    def conditional(self, evidence: Evidence, target: Vector) -> Matrix:
        """Return, for each draw, the mean, standard deviation and weight of target @ (future errors)."""
        law, scratch = np.empty((3, _BATCH)), np.empty((len(evidence.observed) + 2, _BATCH))
        predict(self.draws, evidence.loadings, evidence.near, target, scratch, law)
        return law

    def errors(self, evidence: Evidence, chosen: Indices, rng: np.random.Generator) -> Matrix:
        """Return a row of future errors for each of these draws of their variances."""
        s, count = evidence.loadings.shape
        errors = rng.standard_normal((len(chosen), count + s))
        condition_errors(self.draws, evidence.observed, evidence.loadings, chosen, errors)
        return errors[:, :count]


def _mark(size: float, loadings: Vector, nu: float, unmarked: float) -> tuple[Vector, Vector]:
    """Favour the dates at which one error most easily gives an effect of this size.

    Return the probability of each date and last of none, and the factor on each date's variance.
    """
    loadings = np.maximum(np.abs(np.append(loadings, 1.0)), 1e-30)
    squares = (size / loadings) ** 2
    log_odds = -(nu + 1) / 2 * np.log1p((squares + 1 / loadings**2) / nu) - np.log(loadings)
    probabilities = np.exp(log_odds - log_odds.max())
    probabilities *= (1 - unmarked) / probabilities.sum()
    probabilities[-1] += unmarked
    return probabilities, np.clip((nu + squares[:-1]) / (nu + 1), 1.0, most_inflation(nu))


def sample_future(evidence: Evidence, nu: float, ess: float, rng: np.random.Generator) -> list[Batch]:
    """Draw batches until the effective sample size reaches `ess`, or the budget is spent."""
    observed, loadings, products = evidence.observed, evidence.loadings, evidence.far_products
    s, count = loadings.shape
    # A mark that is not needed always marks none.
    first, inflation = np.zeros((2, count + 1)), np.ones((2, count))
    first[:, -1] = 1.0
    if s >= 1:
        first[0], inflation[0] = _mark(observed[0], loadings[0], nu, unmarked=0.1)
    if s >= 2:
        first[1], inflation[1] = _mark(
            math.hypot(*observed), np.linalg.norm(loadings, axis=0), nu, unmarked=0.7
        )
    marks, pool = Marks(first.copy(), first, _shuffled(_BATCH)), _pool(nu, max(_POOL, count + s), rng)
    batches, reached, scratch = list[Batch](), 0.0, np.empty((4, _BATCH))
    while len(batches) < _MAX_BATCHES and reached < ess:
        # With different offsets, no draw holds a value of the pool twice.
        offsets = rng.choice(len(pool) - _BATCH, count + s, replace=False)
        draws = Draws.empty(Variances(pool, offsets, np.empty((2, _BATCH), dtype=np.int64), inflation), s)
        uniforms = rng.random(3 + s * _BATCH)
        reached += weigh(draws, marks, observed, loadings, products, nu, uniforms, scratch)
        batches.append(Batch(draws))
    return batches


def sample_paths(
    evidence: Evidence, batches: list[Batch], horizon: int, n: int, rng: np.random.Generator
) -> Matrix:
    """Return n equally likely rows of u[T+1], ..., u[T+horizon], in no order."""
    edges = np.concatenate([batch.weights for batch in batches]).cumsum()
    # Systematic sampling gives each draw its due share of the paths.
    chosen = edges.searchsorted(edges[-1] * (np.arange(n) + rng.random()) / n)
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
    log_gammas = np.log(np.maximum(gammaincinv(nu / 2, expit(_LOG_ODDS)), _LEAST_GAMMA))
    pool = np.empty(size + _BATCH)
    stratify(_LOG_ODDS, math.log(nu / 2) - log_gammas, rng.random(size), _shuffled(size), pool)
    pool[size:] = pool[:_BATCH]
    return pool


@functools.cache
def _shuffled(size: int) -> Indices:
    """One order serves every seed, since the stretches that are read from it are random."""
    return np.random.default_rng(0).permutation(size)
