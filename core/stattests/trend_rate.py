"""A series' average rate of change, with a range that allows for departures that last for years."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, optimize, special

from ..errors import DataError

Array = NDArray[np.float64]

#: The span is cut into this many equal parts. Their means keep the slow movements, which decide the range.
PARTS = 24
FEWEST_PARTS = 12
#: How long a departure from the line may last, in spans. The longest are as good as a random walk.
MEMORIES = np.geomspace(0.03, 1000, 17)
#: The variance of any passing noise, over that of the departures' step from one part to the next.
NOISES = (0.0, 0.3, 1.0, 3.0)
#: The range leaves out this much of the weight at each end. With 5 % it would hold nine times in ten on
#: average over the persistences, but less for a random walk. `python -m benchmarks.trends` measures it.
TAIL = 0.025


@dataclass(frozen=True)
class TrendRate:
    """The change per unit of time: its median, and the ends of its 90 % range."""

    rate: float
    low: float
    high: float


@dataclass(frozen=True)
class _Line:
    slope: float
    error: float
    #: The restricted log-likelihood, from which the line and the scale are integrated out.
    evidence: float


def trend_rate(times: ArrayLike, values: ArrayLike) -> TrendRate:
    """Fit a straight line under each of many persistences, and weigh the slopes by how well these fit.

    A sample can't tell slow swings from a random walk, and a range that takes one estimated persistence for
    the truth is far too narrow. `times` rise, and need not be evenly spaced.
    """
    t, y = np.asarray(times, dtype=np.float64), np.asarray(values, dtype=np.float64)
    span = float(t[-1] - t[0])
    parts, at, means = _means_of_parts((t - t[0]) / span, y)
    if len(at) < FEWEST_PARTS:
        raise DataError(f"a trend needs values in {FEWEST_PARTS} of {PARTS} equal parts of its span")
    if np.std(means - np.polyval(np.polyfit(at, means, 1), at)) <= 1e-12 * np.abs(means).max():
        raise DataError("the values lie on a straight line, so the trend's uncertainty can't be measured")
    lines = [_fit(at, means, _covariance(parts, memory, noise)) for memory in MEMORIES for noise in NOISES]
    return TrendRate(*(_quantile(lines, len(at) - 2, level) / span for level in (0.5, TAIL, 1 - TAIL)))


def _means_of_parts(shares: Array, values: Array) -> tuple[NDArray[np.intp], Array, Array]:
    """Return the parts that have values, with the mean time and the mean value of each."""
    part = np.minimum((shares * PARTS).astype(int), PARTS - 1)
    filled, sizes = np.unique(part, return_counts=True)
    return filled, np.bincount(part, shares)[filled] / sizes, np.bincount(part, values)[filled] / sizes


def _covariance(parts: NDArray[np.intp], memory: float, noise: float) -> Array:
    """Return the covariance of the parts' means of an Ornstein-Uhlenbeck process, plus noise."""
    decay = 1 / (PARTS * memory)
    lasting = np.exp(-decay * np.abs(parts[:, None] - parts)) * (np.sinh(decay / 2) / (decay / 2)) ** 2
    np.fill_diagonal(lasting, 2 * (decay + np.expm1(-decay)) / decay**2)
    step = -2 * np.expm1(-decay)
    return np.asarray(lasting / step + noise * np.eye(len(parts)))


def _fit(at: Array, means: Array, covariance: Array) -> _Line:
    """Generalised least squares."""
    root = linalg.cholesky(covariance, lower=True)
    whitened = linalg.solve_triangular(root, np.column_stack([np.ones(len(at)), at, means]), lower=True)
    triangle = np.asarray(np.linalg.qr(whitened, mode="r"))
    (of_level, _, _), (_, of_slope, explained), (_, _, residual) = triangle
    freedom = len(at) - 2
    spread = np.log(np.diag(root)).sum() + np.log(abs(of_level * of_slope))
    return _Line(
        slope=explained / of_slope,
        error=abs(residual / of_slope) / np.sqrt(freedom),
        evidence=-spread - freedom * np.log(abs(residual)),
    )


def _quantile(lines: list[_Line], freedom: int, level: float) -> float:
    """Return a quantile of the mixture of the slopes' Student laws."""
    slopes, errors = np.array([line.slope for line in lines]), np.array([line.error for line in lines])
    weights = special.softmax([line.evidence for line in lines])

    def excess(slope: float) -> float:
        return float(weights @ special.stdtr(freedom, (slope - slopes) / errors)) - level

    each = slopes + errors * special.stdtrit(freedom, level)
    margin = float(errors.min())
    return float(optimize.brentq(excess, each.min() - margin, each.max() + margin, xtol=1e-9 * margin))
