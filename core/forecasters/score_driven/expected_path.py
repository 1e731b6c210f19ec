"""The part of a series' changes that the calendar alone predicts: a drift and an annual cycle.

`stattests.seasons` decides whether there is a cycle at all. A forecast does better with a share of a
doubtful one.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...compiling.jit import Matrix, Vector
from ...inputs import median, robust_scale
from ...lags.fading import fading_sums
from ..moves import CLIP, recent_deviation

HARMONICS = 6
#: A cycle needs so many years of observations, and so many observations a year.
FEWEST_YEARS, FEWEST_PER_YEAR = 2, 3
#: The cycle is kept only as far as its strength exceeds this many times what noise alone would give.
NOISE_MARGIN = 1.2
#: Changes that undo each other more than this come from noisy measurements of a smooth series.
_NOISY_RHO, _LOWEST_RHO = -0.25, -0.499
_RIDGE, _MAD_TO_MEAN = 1e-3, 1.2


@dataclass(frozen=True)
class ExpectedPath:
    drift: float
    #: The coefficients of the cycle's cosines, and then of its sines.
    cycle: Vector

    def cycle_at(self, years: Vector) -> Vector:
        return _waves(years, len(self.cycle) // 2) @ self.cycle

    def changes(self, years: Vector) -> Vector:
        """Return the expected change from each of these times to the next."""
        return np.asarray(self.drift + np.diff(self.cycle_at(years)))


def expected_path(
    changes: Vector, years: Vector, drift_deviation: float, most_harmonics: int
) -> ExpectedPath:
    """Estimate the drift and the cycle, each shrunk towards 0 by the share of it that is noise."""
    span = years[-1] - years[0]
    per_year = 1 / median(np.diff(years))
    usable = (
        span >= FEWEST_YEARS and per_year >= FEWEST_PER_YEAR and len(changes) >= 2 * min(per_year, 12) - 1
    )
    harmonics = min(most_harmonics, round(per_year) // 2) if usable else 0
    typical = robust_scale(changes)
    # Calm years say more about the cycle than wild ones.
    spread = (recent_deviation(changes) + typical) / 2
    plain = np.column_stack([np.ones(len(changes)), np.diff(_waves(years, harmonics), axis=0)])
    design = plain / spread[:, None]
    estimates, residuals, inverse = _clipped_regression(design, changes / spread)
    if (rho := _autocorrelation(residuals)) < _NOISY_RHO:
        whitened = _without_noise_of_measurement(plain, changes, estimates, rho)
        design = whitened[:, :-1]
        estimates, residuals, inverse = _clipped_regression(design, whitened[:, -1])
    noise = residuals @ residuals / max(len(changes) - len(estimates), 1) + 1e-300
    prior = (drift_deviation * typical) ** 2
    drift = float(estimates[0] * prior / (prior + noise * inverse[0, 0]))
    if not harmonics:
        return ExpectedPath(drift, np.empty(0))

    waves = (design[:, 1:] * estimates[1:]).reshape(len(changes), 2, harmonics).sum(axis=1)
    angles = 2 * np.pi * np.arange(1, harmonics + 1) / per_year
    # Changes that follow each other put more of their noise into the slow waves.
    rho = _autocorrelation(residuals)
    by_chance = 2 * noise * (1 - rho**2) / (1 + rho**2 - 2 * rho * np.cos(angles))
    strength = np.mean((waves**2).sum(axis=0) / by_chance)
    return ExpectedPath(drift, estimates[1:] * (1 - NOISE_MARGIN / max(strength, NOISE_MARGIN)))


def _autocorrelation(residuals: Vector) -> float:
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300))


def _without_noise_of_measurement(design: Matrix, changes: Vector, estimates: Vector, rho: float) -> Matrix:
    """Undo the MA(1) that has this autocorrelation, which moves the regression towards the levels."""
    rho = max(rho, _LOWEST_RHO)
    theta = (1 - math.sqrt(1 - 4 * rho**2)) / (2 * rho)
    whitened = np.column_stack([fading_sums(column.copy(), -theta) for column in (*design.T, changes)])
    return np.asarray(whitened / robust_scale(whitened @ np.append(-estimates, 1)) / _MAD_TO_MEAN)


def _clipped_regression(design: Matrix, target: Vector) -> tuple[Vector, Vector, Matrix]:
    """Return the coefficients after outliers were pulled in, the residuals, and the inverse of X'X."""
    gram = design.T @ design
    # Evenly spaced dates can't see one of the two shortest waves, so the waves get a slight ridge.
    waves = np.arange(1, len(gram))
    gram[waves, waves] += _RIDGE * gram[waves, waves].sum() / max(len(waves), 1)
    inverse = np.linalg.inv(gram)
    rough = design @ (inverse @ (design.T @ target))
    residuals = np.clip(target - rough, -CLIP, CLIP)
    return inverse @ (design.T @ (rough + residuals)), residuals, np.asarray(inverse, dtype=np.float64)


def _waves(years: Vector, harmonics: int) -> Matrix:
    angles = np.outer(years, 2 * math.pi * np.arange(1, harmonics + 1))
    return np.hstack([np.cos(angles), np.sin(angles)])
