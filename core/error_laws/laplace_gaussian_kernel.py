"""Sums of absolute or squared residuals, as the Laplace and Gaussian log-likelihoods that they are."""

import math

from ..compiling.jit import Vector, kernel
from ..lags.arma_filter import Layout, Work, filter_residuals, pull_back_residuals
from ..search.optimise import Search, advance

_LOG_2, _HALF_LOG_2_PI = math.log(2), math.log(2 * math.pi) / 2


@kernel
def drive(
    search: Search, y: Vector, layout: Layout, weights: Vector, squared: bool, smoothing: float, work: Work
) -> None:
    """Minimise the weighted mean of u²/2 or of √(u² + smoothing²), where u = eps/σ and log σ is last."""
    point, gradient = search.trial, search.trial_gradient
    residuals, score = work.residuals, work.score
    floor = smoothing * smoothing + 1e-300
    while True:
        filter_residuals(point, y, layout, work)
        precision = math.exp(-point[-1])
        loss = d_log_scale = 0.0
        for t in range(len(weights)):
            u = residuals[t] * precision
            size = math.sqrt(u * u + floor)
            slope = weights[t] * (u if squared else u / size)
            loss += weights[t] * (u * u / 2 if squared else size)
            d_log_scale -= slope * u
            score[t] = slope * precision
        pull_back_residuals(point, y, layout, work, gradient)
        gradient[-1] = 1.0 + d_log_scale
        if not advance(search, loss + point[-1] + (_HALF_LOG_2_PI if squared else _LOG_2)):
            return
