"""A random walk whose changes follow GARCH(1,1) with Student-t errors (Bollerslev 1987).

    Δy[t] = σ[t]·z[t],   σ²[t] = omega + alpha·Δy²[t−1] + beta·σ²[t−1],   z has variance 1

With momentum, the same holds for Δy[t] − phi·Δy[t−1]: an AR(1) in changes.

The `arch` package fits the same likelihood, but holds the GIL for longer than all other work on a date.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln

from ..compiling.jit import Matrix, Vector, kernel, subroutine
from ..error_laws.student_kernel import student_objective
from ..errors import DataError
from ..forecasting.distribution import Distribution
from ..forecasting.simple_distributions import Simulated, Student
from ..inputs import MIN_TERMS, as_vector, require_length, require_variation, robust_scale
from ..search.optimise import Search, advance, minimise

PATHS = 10_000
PARAMETERS = 4

# The search moves in log(omega), alpha, beta / (1 − alpha), 1 / nu and phi: alpha + beta ≤ 1 is then a box.
_LOWER = np.array([math.log(1e-6), 0, 0, 1 / 200, -0.95])
_UPPER = np.array([math.log(1e6), 1, 1, 1 / 2.05, 0.95])
_STARTS = np.array(
    [
        [-2.5, 0.08, 0.95, 0.15, 0],
        [-0.5, 0.25, 0.6, 0.2, 0],
        [0.5, 0.1, 0.1, 0.25, 0],
        [-5, 0.02, 0.99, 0.1, 0],
    ]
)
# The variance before the sample is a mean of the first squares with fading weights, as in `arch`.
_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)


@dataclass(frozen=True)
class GarchFit:
    omega: float
    alpha: float
    beta: float
    nu: float
    converged: bool
    #: The log-density of each change given those before it.
    log_densities: Vector
    last_value: float
    next_variance: float
    phi: float = 0.0
    last_change: float = 0.0

    def forecasts(self, horizons: tuple[int, ...], seed: int = 0) -> dict[int, Distribution]:
        """Return the law of y at each horizon: exact for one step, and simulated beyond."""
        scale_per_deviation = math.sqrt(1 - 2 / self.nu)
        expected = self.last_change * self.phi ** np.arange(1, max(horizons) + 1)
        centres = self.last_value + np.cumsum(expected)
        laws: dict[int, Distribution] = {
            1: Student(float(centres[0]), math.sqrt(self.next_variance) * scale_per_deviation, self.nu)
        }
        random = np.random.default_rng(seed)
        variance, change, total = np.full(PATHS, self.next_variance), np.zeros(PATHS), np.zeros(PATHS)
        for step in range(1, max(horizons) + 1):
            error = np.sqrt(variance) * scale_per_deviation * random.standard_t(self.nu, PATHS)
            variance = self.omega + self.alpha * error**2 + self.beta * variance
            change = self.phi * change + error
            total += change
            if step > 1 and step in horizons:
                # A path's mirror image is as likely as the path.
                laws[step] = Simulated.mirrored(float(centres[step - 1]), total)
        return {horizon: laws[horizon] for horizon in horizons}


def fit_garch(y: ArrayLike, momentum: bool = False) -> GarchFit:
    """Fit the model to the series y, not its changes, by maximum likelihood."""
    values = as_vector(y)
    require_length(values, MIN_TERMS + 1, "the GARCH-t random walk")
    require_variation(np.diff(values), "changes")
    scale = robust_scale(np.diff(values))
    changes = np.diff(values) / scale
    changes, earlier = (changes[1:], changes[:-1]) if momentum else (changes, np.zeros_like(changes))
    weights = _BACKCAST_WEIGHTS[: len(changes)]
    backcast = float(np.sum(weights * changes[: len(weights)] ** 2) / weights.sum())

    variances, work = np.empty(len(changes) + 1), np.empty((5, len(changes)))
    size = PARAMETERS + momentum
    optima = minimise(
        lambda search: _drive(search, changes, earlier, backcast, variances, work),
        _STARTS[:, :size],
        _LOWER[:size],
        _UPPER[:size],
    )
    best = optima.best_first()[0]
    if not np.isfinite(optima.values[best]):
        raise DataError("the likelihood of the GARCH-t random walk is not finite at any starting point")
    point = optima.points[best]
    phi = float(point[PARAMETERS]) if momentum else 0.0
    errors = changes - phi * earlier
    _fill_variances(point, errors, backcast, variances)
    nu = 1 / point[3]
    spread = (nu - 2) * variances[:-1]
    log_densities = -(nu + 1) / 2 * np.log1p(errors**2 / spread) - np.log(spread) / 2 - betaln(nu / 2, 0.5)
    return GarchFit(
        omega=math.exp(point[0]) * scale**2,
        alpha=float(point[1]),
        beta=float(point[2] * (1 - point[1])),
        nu=float(nu),
        converged=bool(optima.converged[best]),
        log_densities=log_densities - math.log(scale),
        last_value=float(values[-1]),
        next_variance=float(variances[-1]) * scale**2,
        phi=phi,
        last_change=float(values[-1] - values[-2]),
    )


@kernel
def _fill_variances(point: Vector, changes: Vector, backcast: float, variances: Vector) -> None:
    omega, alpha, beta = math.exp(point[0]), point[1], point[2] * (1.0 - point[1])
    variances[0] = omega + (alpha + beta) * backcast
    for t in range(len(changes)):
        variances[t + 1] = omega + alpha * changes[t] * changes[t] + beta * variances[t]


@kernel
def _drive(
    search: Search, changes: Vector, earlier: Vector, backcast: float, variances: Vector, work: Matrix
) -> None:
    point, gradient, count = search.trial, search.trial_gradient, len(changes)
    standard, score, law, law_gradient, errors = work[0], work[1], work[2, :2], work[3, :2], work[4]
    while True:
        phi = point[PARAMETERS] if len(point) > PARAMETERS else 0.0
        for t in range(count):
            errors[t] = changes[t] - phi * earlier[t]
        _fill_variances(point, errors, backcast, variances)
        for t in range(count):
            standard[t] = errors[t] / math.sqrt(variances[t])
        law[0], law[1] = 0.5 * math.log(1.0 - 2.0 * point[3]), point[3]
        value = (
            student_objective(standard, law, score, law_gradient) + 0.5 * _log_sum(variances[:count]) / count
        )

        # `slope` is the objective's derivative in variance t, through all the later variances too.
        alpha, beta = point[1], point[2] * (1.0 - point[1])
        slope = d_omega = d_alpha = d_beta = d_phi = 0.0
        for t in range(count - 1, -1, -1):
            d_phi -= earlier[t] * (score[t] / math.sqrt(variances[t]) + 2.0 * alpha * errors[t] * slope)
            slope = beta * slope + 0.5 * (1.0 / count - score[t] * standard[t]) / variances[t]
            d_omega += slope
            d_alpha += slope * (errors[t - 1] * errors[t - 1] if t else backcast)
            d_beta += slope * (variances[t - 1] if t else backcast)
        gradient[0] = d_omega * math.exp(point[0])
        gradient[1] = d_alpha - d_beta * point[2]
        gradient[2] = d_beta * (1.0 - alpha)
        gradient[3] = law_gradient[1] - law_gradient[0] / (1.0 - 2.0 * point[3])
        if len(point) > PARAMETERS:
            gradient[PARAMETERS] = d_phi
        if not advance(search, value):
            return


@subroutine
def _log_sum(values: Vector) -> float:
    """Return the sum of the logarithms, taking one for as many values as can be multiplied safely."""
    total, product = 0.0, 1.0
    for value in values:
        product *= value
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)
