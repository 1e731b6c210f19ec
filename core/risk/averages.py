"""Moving averages with fading weights."""

from collections.abc import Sequence

import numpy as np

from ..compiling.jit import Matrix, Vector, exact_kernel


def fading_means(values: Vector, half_lives: Sequence[float]) -> Matrix:
    """Return a row for each half-life, with the weighted mean of the values up to each one."""
    means = np.empty((len(half_lives), len(values)))
    _fill_means(values, np.array([0.5 ** (1 / days) for days in half_lives]), means)
    return means


@exact_kernel
def _fill_means(values: Vector, decays: Vector, means: Matrix) -> None:
    for row in range(len(decays)):
        decay, total, weight = decays[row], 0.0, 0.0
        for t in range(len(values)):
            total, weight = decay * total + values[t], decay * weight + 1.0
            means[row, t] = total / weight
