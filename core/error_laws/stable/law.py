"""Stable errors."""

import math
from functools import lru_cache, partial

import numpy as np

from ...compiling.jit import Matrix, Vector
from ...inputs import median
from ...lags.arma_filter import Layout, filter_residuals, workspace
from ...search.optimise import Optima, Search, minimise
from ...search.staged import finalists, neighbours
from ..base import ErrorLaw
from .contour import ALPHA_MIN
from .functions import sample
from .objective import drive
from .table import Table, tabulate

#: Above this, the errors are too close to Gaussian to tell lags from leads.
NEAR_GAUSSIAN_ALPHA = 1.95
#: At α = 2 and at |β| = 1 a tail turns thin, and one outlier there would stop a descent.
_MAX_ALPHA, _MAX_BETA = 1.999, 0.999
_MIN_SCALE, _MAX_SCALE = 1e-6, 1e6
_COLLAPSED_SCALE = 1e-3
_START_ALPHA = 1.5
_ROUGH_TOLERANCE = 1e-8
#: Gains below this are lost in the interpolant's error.
_FINEST_TOLERANCE = 1e-11
#: Below this α, each of the largest shocks puts a narrow peak of its own near the highest one.
_SPIKY_BELOW = 1.3
_MOST_RETRIES, _RETRY_RADII, _WIDEST_RETRY, _WORTHWHILE_GAIN = 4, (1.0, 10.0), 0.3, 1e-3
_FAR_RETRIES = (-0.85, -0.7, -0.5, -0.3, 0.3, 0.5, 0.7, 0.85)


class StableLaw(ErrorLaw):
    """(eps − μ)/σ is standard stable in Nolan's S0 form. A model with a constant has no μ of its own."""

    label = "stable"
    regular = False

    def __init__(self, located: bool = True) -> None:
        size = 4 if located else 3
        self.names = ("alpha", "beta", "sigma", "mu")[:size]
        self.lower = (ALPHA_MIN, -_MAX_BETA, math.log(_MIN_SCALE), -math.inf)[:size]
        self.upper = (_MAX_ALPHA, _MAX_BETA, math.log(_MAX_SCALE), math.inf)[:size]

    def run(self, search: Search, y: Vector, layout: Layout) -> None:
        point, at, work = search.trial, len(search.trial) - len(self.names), workspace(y, layout)
        spare = np.empty((4, len(work.residuals)))
        while True:
            alpha, beta, log_scale, *location = point[at:].tolist()
            filter_residuals(point, y, layout, work)
            ends = np.array([work.residuals.min(), work.residuals.max()])
            table = tabulate(alpha, beta, *((ends - sum(location)) * math.exp(-log_scale)).tolist())
            if not drive(search, y, layout, at, table, work, spare):
                return

    def run_roughly(self, search: Search, y: Vector, layout: Layout) -> None:
        """Drive the search with α and β held where each start has them, so that one interpolant serves."""
        point, at, work = search.trial, len(search.trial) - len(self.names), workspace(y, layout)
        spare = np.empty((2, len(work.residuals)))
        while drive(search, y, layout, at, _whole_table(point[at], point[at + 1]), work, spare):
            pass

    def search(
        self, y: Vector, layout: Layout, starts: Matrix, box: tuple[Vector, Vector], limits: tuple[int, float]
    ) -> Optima:
        """Sift the starts with α and β held, and let those move only for the finalists."""
        iterations, tolerance = limits[0], max(limits[1], _FINEST_TOLERANCE)

        def sift(points: Matrix) -> Optima:
            return minimise(
                partial(self.run_roughly, y=y, layout=layout), points, *box, iterations, _ROUGH_TOLERANCE
            )

        def finish(points: Matrix) -> Optima:
            return minimise(partial(self.run, y=y, layout=layout), points, *box, iterations, tolerance)

        optima = finish(finalists(sift(starts), len(y)))
        at, best = starts.shape[1] - len(self.names), np.argmin(optima.values)
        # A search from one start is meant to stay local.
        moving_averages = layout.p + layout.q if len(starts) > 1 else 0
        for _ in range(_MOST_RETRIES if at and optima.points[best, at] < _SPIKY_BELOW else 0):
            nearby = sift(_retries(optima.points[best], at, moving_averages, len(y)))
            if len(y) * (optima.values[best] - nearby.values.min()) < _WORTHWHILE_GAIN:
                break
            better = finish(nearby.points[[np.argmin(nearby.values)]])
            optima.points[best], optima.values[best] = better.points[0], better.values[0]
            optima.converged[best] = better.converged[0]
        return optima

    def start(self, residuals: Vector) -> Vector:
        centre = median(residuals)
        spread = max(median(np.abs(residuals - centre)), _COLLAPSED_SCALE)
        return np.array([_START_ALPHA, 0.0, math.log(spread), centre][: len(self.names)])

    def to_params(self, entries: Vector, scale: float) -> Vector:
        return np.array([*entries[:2], scale * math.exp(entries[2]), *(scale * entries[3:])])

    def to_entries(self, params: Vector, scale: float) -> Vector:
        alpha, beta, sigma = params[:3]
        if not (ALPHA_MIN <= alpha <= _MAX_ALPHA and abs(beta) <= _MAX_BETA and sigma > 0):
            raise ValueError(
                f"a stable likelihood needs {ALPHA_MIN} <= alpha <= {_MAX_ALPHA}, |beta| <= {_MAX_BETA} and "
                f"sigma > 0, but they are {alpha:g}, {beta:g} and {sigma:g}"
            )
        return np.array([alpha, beta, math.log(sigma / scale), *(params[3:] / scale)])

    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector:
        return sample(size, *params, seed=rng)

    def cautions(self, entries: Vector) -> list[str]:
        found = []
        if entries[0] > NEAR_GAUSSIAN_ALPHA:
            found.append(
                f"With nearly Gaussian errors (alpha = {entries[0]:.3f}), lags can't be told from leads."
            )
        if entries[2] < math.log(_COLLAPSED_SCALE):
            found.append("The errors' scale is tiny beside the series': many values may be repeated.")
        return found


def _retries(point: Vector, at: int, moving_averages: int, nobs: int) -> Matrix:
    """Return starts near a point, at multiples of the rate n^(−1/α) at which the coefficients converge.

    The last `moving_averages` coefficients are also tried far away: zero is a trap for them, since an
    outlier then spoils few residuals.
    """
    rate = nobs ** (-1 / point[at])
    near = [neighbours(point, at, min(multiple * rate, _WIDEST_RETRY)) for multiple in _RETRY_RADII]
    entries, moving = np.arange(len(point)), range(at - moving_averages, at)
    return np.vstack(
        [*near, *(np.where(entries == i, value, point) for i in moving for value in _FAR_RETRIES)]
    )


@lru_cache(maxsize=16)
def _whole_table(alpha: float, beta: float) -> Table:
    return tabulate(float(alpha), float(beta), -math.inf, math.inf)
