"""The Student-t log-likelihood of residuals, with its derivatives."""

import math

from ..compiling.jit import Vector, kernel, subroutine

#: Terms multiplied before one logarithm is taken: products vectorise, and logarithms do not.
_BLOCK = 128


@kernel
def student_objective(residuals: Vector, point: Vector, score: Vector, gradient: Vector) -> float:
    """Return minus the mean log-density. The point's last two entries are log(scale) and 1 / nu.

    Fills `score` with the derivatives in the residuals, and the gradient's last two entries.
    """
    count = len(residuals)
    log_scale, nu = point[-2], 1.0 / point[-1]
    precision = math.exp(-2.0 * log_scale) / nu
    slope = (nu + 1.0) * precision / count
    log_sum = weight_sum = 0.0
    for first in range(0, count, _BLOCK):
        block, block_score = residuals[first : first + _BLOCK], score[first : first + _BLOCK]
        product = 1.0
        for t in range(len(block)):
            term = 1.0 + precision * block[t] * block[t]
            weight = 1.0 / term
            product *= term
            weight_sum += weight
            block_score[t] = slope * block[t] * weight
        if product < 1e300:
            log_sum += math.log(product)
        else:
            for t in range(len(block)):
                log_sum += math.log(1.0 + precision * block[t] * block[t])

    mean_log, excess = log_sum / count, 1.0 - weight_sum / count
    d_nu = 0.5 * (mean_log + (1.0 - (nu + 1.0) * excess) / nu - _digamma_step(0.5 * nu))
    gradient[-2] = 1.0 - (nu + 1.0) * excess
    gradient[-1] = -nu * nu * d_nu
    log_constant = math.lgamma(0.5 * (nu + 1.0)) - math.lgamma(0.5 * nu) - 0.5 * math.log(math.pi * nu)
    return float(0.5 * (nu + 1.0) * mean_log + log_scale - log_constant)


@subroutine
def _digamma_step(x: float) -> float:
    """Return digamma(x + 1/2) - digamma(x), by recurrence and then the asymptotic series."""
    total = 0.0
    while x < 12.0:
        total += 0.5 / (x * (x + 0.5))
        x += 1.0
    z = 1.0 / (x * x)
    return total + 0.5 / x + z * (1 / 8 - z * (1 / 64 - z * (1 / 128 - z * (17 / 2048 - z * 31 / 2048))))
