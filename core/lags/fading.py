"""Sums and means with fading weights. Each rounds alike however many values follow."""

import numpy as np

from ..compiling.jit import Matrix, Vector, exact_kernel


@exact_kernel
def fading_sums(values: Vector, kept: float) -> Vector:
    """Return sums[t] = values[t] + kept * sums[t-1]. SciPy's `lfilter` would take a second to import."""
    sums, total = np.empty(len(values)), 0.0
    for t in range(len(values)):
        total = values[t] + kept * total
        sums[t] = total
    return sums


def fading_mean(values: Vector | Matrix, half_life: float, prior_days: float = 0.0) -> Vector:
    """Return the mean up to each value of a row, with weights that halve in `half_life` steps.

    It is shrunk as if `prior_days` more values had been 0.
    """
    rows = np.array(values, np.float64, order="C", ndmin=2, copy=None)
    return _fading_means(rows, 0.5 ** (1 / half_life), float(prior_days)).reshape(values.shape)


@exact_kernel
def _fading_means(rows: Matrix, kept: float, prior_days: float) -> Matrix:
    means = np.empty(rows.shape)
    for row in range(len(rows)):
        total, weight = 0.0, 0.0
        for t in range(rows.shape[1]):
            total, weight = rows[row, t] + kept * total, 1.0 + kept * weight
            means[row, t] = total / (weight + prior_days)
    return means
