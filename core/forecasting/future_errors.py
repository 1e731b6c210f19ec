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

from ..compiling.jit import Indices, Matrix, Vector
from ..lags.filters import impulse_response
from ..lags.polynomials import largest_inverse_root, polynomial_of
from .future_kernels import condition_on_evidence, condition_target, most_inflation, propose

_BATCH, _MAX_BATCHES, _MAX_CELLS = 2048, 16, 1_000_000
#: Future errors are followed until the rest has less than this share of u's spread, or this far.
_NEGLIGIBLE, MAX_REACH = 1e-3, 1000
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
    factors: np.ndarray
    innovations: Matrix
    #: They sum to the batch's effective sample size.
    weights: Vector

    def conditional(self, evidence: Evidence, target: Vector) -> Matrix:
        """Return, for each draw, the mean, standard deviation and weight of target @ (future errors)."""
        moments = np.concatenate((evidence.loadings * target, [target**2])) @ self.variances.T
        law = np.empty((3, len(self.weights)))
        condition_target(moments, self.factors, self.innovations, self.weights, law)
        return law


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

    def draw(self, count: int, rng: np.random.Generator) -> Indices:
        """Systematic sampling, so that each date gets its due share of the draws."""
        edges = np.cumsum(self.probabilities)
        return rng.permutation(np.searchsorted(edges, edges[-1] * (np.arange(count) + rng.random()) / count))

    def adapted(self, first: "_Mark", drawn: Indices, weights: Vector) -> "_Mark":
        shares = np.bincount(drawn, weights / weights.sum(), len(self.probabilities))
        return _Mark(0.6 * shares + 0.25 * self.probabilities + 0.15 * first.probabilities, self.inflation)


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
    marks, batches, reached = first, list[Batch](), 0.0
    # Gamma draws are the main cost. Later batches reuse them, shifted so that each lands on another date.
    pool = rng.standard_gamma(nu / 2, size * count)
    while len(batches) < _MAX_BATCHES and reached < ess:
        drawn = [mark.draw(size, rng) for mark in marks]
        variances, log_weights = np.empty((size, count)), np.empty(size)
        shift = len(batches) * _SHIFT % len(pool)
        propose(pool, shift, nu, *_as_two(marks, drawn, variances.shape, nu), variances, log_weights)
        batches.append(_weigh(evidence, variances, log_weights, nu, rng))
        reached += batches[-1].weights.sum()
        marks = [m.adapted(f, d, batches[-1].weights) for m, f, d in zip(marks, first, drawn, strict=True)]
    return batches


def _as_two(
    marks: list[_Mark], drawn: list[Indices], shape: tuple[int, ...], nu: float
) -> tuple[Indices, Matrix, Matrix, Matrix]:
    """Return the dates, probabilities, log heights and inflations of two marks; an absent one marks none."""
    size, count = shape
    dates, probabilities, inflation = np.full((2, size), count), np.zeros((2, count + 1)), np.ones((2, count))
    probabilities[:, -1] = 1.0
    for i, mark in enumerate(marks):
        dates[i], probabilities[i], inflation[i] = drawn[i], mark.probabilities, mark.inflation
    with np.errstate(divide="ignore"):
        return dates, probabilities, np.log(probabilities[:, :-1]) + nu / 2 * np.log(inflation), inflation


def _weigh(
    evidence: Evidence, variances: Matrix, log_weights: Vector, nu: float, rng: np.random.Generator
) -> Batch:
    s, size = len(evidence.observed), len(variances)
    factors, innovations, gammas, uniforms = np.empty((s, s, size)), *np.empty((3, s, size))
    for i in range(s):
        np.matmul(evidence.loadings[: i + 1] * evidence.loadings[i], variances.T, out=factors[i, : i + 1])
        rng.standard_gamma(nu / 2, out=gammas[i])
        rng.random(out=uniforms[i])
    condition_on_evidence(evidence.observed, nu, gammas, uniforms, factors, innovations, log_weights)
    weights = np.exp(log_weights - log_weights.max())
    return Batch(variances, factors, innovations, weights * (weights.sum() / (weights @ weights)))
