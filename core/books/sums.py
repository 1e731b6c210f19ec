"""A book's gain in each scenario."""

import numpy as np

from ..compiling.jit import Matrix, Vector, exact_kernel


@exact_kernel
def weighted_sums(rows: Matrix, weights: Vector, first: int, end: int) -> Vector:
    """Return weights @ rows[:len(weights), first:end]. BLAS would round in a way that depends on `end`."""
    sums = np.zeros(end - first)
    for i, weight in enumerate(weights):
        row = rows[i, first:end]
        for t in range(len(sums)):
            sums[t] += weight * row[t]
    return sums
