"""Moving averages with fading weights."""

import numpy as np

from ..compiling.jit import Vector, exact_kernel


def fading_mean(values: Vector, half_life: float, prior_days: float = 0.0) -> Vector:
    """Return the weighted mean of the values up to each one, shrunk as if `prior_days` more had been 0."""
    means = np.empty(len(values))
    _fill_means(np.ascontiguousarray(values, np.float64), 0.5 ** (1 / half_life), float(prior_days), means)
    return means


def lagged(values: Vector, days: int = 1) -> Vector:
    """Return the values of so many days earlier, and 0 before the first."""
    return np.concatenate([np.zeros(days), values])[: len(values)]


@exact_kernel
def _fill_means(values: Vector, decay: float, prior_days: float, means: Vector) -> None:
    total = weight = 0.0
    for t in range(len(values)):
        total, weight = decay * total + values[t], decay * weight + 1.0
        means[t] = total / (weight + prior_days)
