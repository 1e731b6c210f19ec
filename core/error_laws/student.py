"""Student-t errors."""

import math

import numpy as np

from ..compiling.jit import Vector, kernel
from ..lags.arma_filter import Layout, Work, filter_residuals, pull_back_residuals, workspace
from ..search.optimise import Search, advance
from .base import ErrorLaw
from .student_kernel import student_objective

MIN_NU, MIN_NU_WITH_VARIANCE, MAX_NU = 0.5, 2.01, 200.0
#: Above this, the errors are too close to Gaussian to tell lags from leads.
NEAR_GAUSSIAN_NU = 30.0
#: The scale's bounds, relative to the series' own. The floor stops a collapse onto repeated values.
_MIN_SCALE, _MAX_SCALE = 1e-6, 1e6
_COLLAPSED_SCALE = 1e-3
_START_NU, _LEAST_START_SCALE = 4.0, 0.01


class StudentT(ErrorLaw):
    """eps / sigma is t with nu degrees of freedom; with `unit_variance`, sigma is eps' standard deviation.

    The search moves in log(scale) and 1 / nu, in which the likelihood stays curved as nu grows.
    """

    label = "Student-t"
    names = ("sigma", "nu")

    def __init__(self, unit_variance: bool = False) -> None:
        self.unit_variance = unit_variance
        self.lower = (math.log(_MIN_SCALE), 1 / MAX_NU)
        self.upper = (math.log(_MAX_SCALE), 1 / (MIN_NU_WITH_VARIANCE if unit_variance else MIN_NU))

    def run(self, search: Search, y: Vector, layout: Layout) -> None:
        _drive(search, y, layout, workspace(y, layout))

    def start(self, residuals: Vector) -> Vector:
        """A matrix of residuals gives a row of entries for each of its rows."""
        rank, sizes = residuals.shape[-1] * 2 // 3, np.abs(residuals)
        sizes.partition(rank)
        entries = np.full((*residuals.shape[:-1], 2), 1 / _START_NU)
        entries[..., 0] = np.log(np.maximum(sizes[..., rank], _LEAST_START_SCALE))
        return entries

    def to_params(self, entries: Vector, scale: float) -> Vector:
        nu = 1 / entries[1]
        return np.array([scale * math.exp(entries[0]) * self._sigma_per_scale(nu), nu])

    def to_entries(self, params: Vector, scale: float) -> Vector:
        sigma, nu = params
        least = 2 if self.unit_variance else 0
        if sigma <= 0 or nu <= least:
            raise ValueError(
                f"sigma must exceed 0 and nu must exceed {least}, but they are {sigma:g} and {nu:g}"
            )
        return np.array([math.log(sigma / scale / self._sigma_per_scale(nu)), 1 / nu])

    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector:
        return math.exp(self.to_entries(params, 1.0)[0]) * rng.standard_t(params[1], size)

    def cautions(self, entries: Vector) -> list[str]:
        found = []
        if 1 / entries[1] > NEAR_GAUSSIAN_NU:
            found.append(
                f"With nearly Gaussian errors (nu = {1 / entries[1]:.0f}), lags can't be told from leads."
            )
        if entries[0] < math.log(_COLLAPSED_SCALE):
            found.append(
                "sigma is tiny: the model reproduces many values exactly, as with administered prices."
            )
        return found

    def _sigma_per_scale(self, nu: float) -> float:
        return math.sqrt(nu / (nu - 2)) if self.unit_variance else 1.0


@kernel
def _drive(search: Search, y: Vector, layout: Layout, work: Work) -> None:
    point, gradient = search.trial, search.trial_gradient
    while True:
        filter_residuals(point, y, layout, work)
        value = student_objective(work.residuals, point, work.score, gradient)
        pull_back_residuals(point, y, layout, work, gradient)
        if not advance(search, value):
            return
