"""Least absolute deviations and least squares, as Laplace and Gaussian error laws."""

import math
from functools import partial

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..lags.arma_filter import Layout, filter_residuals, workspace
from ..search.optimise import Optima, Search, evaluate, minimise
from ..search.staged import finalists, neighbours
from .base import ErrorLaw
from .laplace_gaussian_kernel import drive

_LOG_SCALE_RANGE = 60.0
_LEAST_START_SCALE = 1e-6
#: The widths, in units of σ, over which the kink of |eps| is rounded off, stage by stage.
_WIDE, _ROUGH, _NARROW, _FINAL = 0.2, 0.02, 2e-3, (1e-4, 3e-6)
_GAIN_PER_SMOOTHING = 1e-7
_NEIGHBOURHOOD = 2.0  # in units of 1/√n
_FINEST_TOLERANCE = 1e-11
_DIFFERENCE_STEP = 1e-8


class _Deviations(ErrorLaw):
    """A law with a scale alone. The first and the last `skipped` residuals stay out of the sum."""

    names = ("sigma",)
    lower, upper = (-_LOG_SCALE_RANGE,), (_LOG_SCALE_RANGE,)
    regular = False
    quasi = True
    _power: int

    def __init__(self, skipped: tuple[int, int] = (0, 0)) -> None:
        self.skipped = skipped

    def run(self, search: Search, y: Vector, layout: Layout, smoothing: float = 0.0) -> None:
        work = workspace(y, layout)
        weights = np.zeros(len(work.residuals))
        self._counted(weights)[:] = 1 / (len(weights) - sum(self.skipped))
        drive(search, y, layout, weights, self._power == 2, smoothing, work)

    def start(self, residuals: Vector) -> Vector:
        size = np.mean(np.abs(self._counted(residuals)) ** self._power) ** (1 / self._power)
        return np.array([math.log(max(size, _LEAST_START_SCALE))])

    def to_params(self, entries: Vector, scale: float) -> Vector:
        return scale * np.exp(entries)

    def to_entries(self, params: Vector, scale: float) -> Vector:
        if params[0] <= 0:
            raise ValueError(f"sigma must exceed 0, but it is {params[0]:g}")
        return np.log(params / scale)

    def _counted(self, values: Vector) -> Vector:
        return values[self.skipped[0] : len(values) - self.skipped[1]]


class GaussianLaw(_Deviations):
    """Least squares: σ is the root mean square of the errors."""

    label = "Gaussian"
    _power = 2

    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector:
        return rng.normal(0.0, params[0], size)


class LaplaceLaw(_Deviations):
    """Least absolute deviations: σ is the mean absolute error."""

    label = "Laplace"
    _power = 1

    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector:
        return rng.laplace(0.0, params[0], size)

    def run_roughly(self, search: Search, y: Vector, layout: Layout) -> None:
        self.run(search, y, layout, _ROUGH)

    def search(
        self, y: Vector, layout: Layout, starts: Matrix, box: tuple[Vector, Vector], limits: tuple[int, float]
    ) -> Optima:
        """Descend on ever less smoothed objectives, then step onto the kinks of the exact one."""
        iterations, tolerance = limits[0], max(limits[1], _FINEST_TOLERANCE)

        def descend(points: Matrix, smoothing: float) -> Optima:
            run = partial(self.run, y=y, layout=layout, smoothing=smoothing)
            return minimise(run, points, *box, iterations, max(tolerance, _GAIN_PER_SMOOTHING * smoothing))

        points = finalists(descend(starts, _WIDE), len(y))
        points = finalists(descend(points, _ROUGH), len(y))
        # Kinks leave shallow dips along a flat valley, so try the best point's neighbours too.
        nearby = descend(
            neighbours(points[0], starts.shape[1] - 1, _NEIGHBOURHOOD / math.sqrt(len(y))), _NARROW
        )
        points[0] = nearby.points[np.argmin(nearby.values)]
        for smoothing in _FINAL:
            optima = descend(points, smoothing)
            points = optima.points
        points = np.array([self._onto_kinks(point, y, layout, box) for point in points])
        return Optima(points, evaluate(partial(self.run, y=y, layout=layout), points)[0], optima.converged)

    def _onto_kinks(self, point: Vector, y: Vector, layout: Layout, box: tuple[Vector, Vector]) -> Vector:
        """Zero as many residuals as there are coefficients, by a Newton step, if that lowers the sum.

        The minimum need not lie on that many kinks, since residuals are not linear in the coefficients.
        """
        residuals = self._residuals(point, y, layout)
        nearest = np.argsort(np.abs(residuals))[: len(point) - 1]
        moved = point.copy()
        if len(nearest):
            nudged = point + _DIFFERENCE_STEP * np.eye(len(nearest), len(point))
            changes = (
                np.array([self._residuals(row, y, layout)[nearest] for row in nudged]) - residuals[nearest]
            )
            moved[:-1] -= np.linalg.lstsq(changes.T / _DIFFERENCE_STEP, residuals[nearest])[0]
        best = min(point, np.clip(moved, *box), key=lambda row: np.abs(self._residuals(row, y, layout)).sum())
        size = np.abs(self._residuals(best, y, layout)).mean()
        return np.append(best[:-1], math.log(max(size, math.exp(-_LOG_SCALE_RANGE))))

    def _residuals(self, point: Vector, y: Vector, layout: Layout) -> Vector:
        work = workspace(y, layout)
        filter_residuals(point, y, layout, work)
        return self._counted(work.residuals)
