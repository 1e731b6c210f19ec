"""The stable log-likelihood of an ARMA filter's residuals, with its derivatives."""

import math

from ...compiling.jit import Matrix, Vector, kernel
from ...lags.arma_filter import Layout, Work, filter_residuals, pull_back_residuals
from ...search.optimise import Search, advance
from .table import Table, evaluate


@kernel
def drive(
    search: Search, y: Vector, layout: Layout, at: int, table: Table, work: Work, spare: Matrix
) -> bool:
    """Advance the search for as long as `table` serves it. Return whether it needs another table.

    The law's entries α, β, log σ and perhaps μ begin at point[at]. `spare` has two rows of scratch, and
    two more if α and β are to move; without those, their gradient is zero.
    """
    point, gradient = search.trial, search.trial_gradient
    residuals, score, z, log_density, shape = work.residuals, work.score, spare[0], spare[1], spare[2:]
    alpha, beta, located, count = point[at], point[at + 1], len(point) > at + 3, len(z)
    while True:
        filter_residuals(point, y, layout, work)
        precision, location = math.exp(-point[at + 2]), point[at + 3] if located else 0.0
        for t in range(count):
            z[t] = (residuals[t] - location) * precision
        evaluate(table, z, log_density, score, shape)
        total = d_log_scale = d_location = 0.0
        for t in range(count):
            total += log_density[t]
            d_log_scale += score[t] * z[t]
            score[t] *= -precision / count
            d_location -= score[t]
        gradient[at] = gradient[at + 1] = 0.0
        for row in range(len(shape)):
            for t in range(count):
                gradient[at + row] -= shape[row, t] / count
        gradient[at + 2] = 1.0 + d_log_scale / count
        if located:
            gradient[at + 3] = d_location
        pull_back_residuals(point, y, layout, work, gradient)
        if not advance(search, point[at + 2] - total / count):
            return False
        if len(shape) or point[at] != alpha or point[at + 1] != beta:
            return True
