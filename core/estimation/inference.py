"""The covariance of the estimates, from the curvature of the likelihood."""

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..search.optimise import evaluate
from .likelihood import Likelihood

_STEP = 1e-6


def covariance(likelihood: Likelihood, point: Vector) -> Matrix:
    """Return the inverse Hessian in natural parameters; NaN where there is none.

    The Hessian is the central difference of the analytic gradient. At an optimum the delta method
    carries it exactly from the search's coordinates to the natural ones. Parameters on a bound are
    held there, and so are those that converge faster than the square root of the sample size.
    """
    size = len(point)
    held = sorted({*likelihood.on_bound(point), *likelihood.without_errors()})
    steps = _STEP * np.delete(np.eye(size), held, axis=0)
    result = np.full((size, size), np.nan)
    if len(steps) == 0:
        return result
    values, gradients = evaluate(likelihood.run, np.concatenate([point + steps, point - steps]))
    hessian = (gradients[: len(steps)] - gradients[len(steps) :]) @ steps.T / (2 * _STEP**2)
    hessian = likelihood.nobs * (hessian + hessian.T) / 2
    if not np.isfinite(values).all() or np.linalg.eigvalsh(hessian)[0] <= 0:
        return result
    moves = np.array([likelihood.to_params(point + h) - likelihood.to_params(point - h) for h in steps])
    result = moves.T @ np.linalg.solve(hessian, moves) / (2 * _STEP) ** 2
    result[held, :] = result[:, held] = np.nan
    return np.asarray(result)
