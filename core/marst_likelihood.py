"""MARST's likelihood on a series, and where its search starts."""

import numpy as np

from .inputs import robust_scale
from .jit import Matrix, Vector
from .likelihood import Likelihood
from .marst_filter import Work, drive, is_invertible, marst_objective, workspace
from .optimise import Search
from .polynomials import (
    PARTIAL_BOUND,
    PRODUCT,
    SPARE,
    polynomial_scratch,
    to_coefficients,
    to_partials,
    two_sided,
)
from .starts import scattered, shared_roots
from .student import StudentT

DRIFT, GAIN = 0, 1
LAW = StudentT()

#: (alpha, first lag, first lead): a unit root on either side, a bubble, a cycle, a random walk.
_TYPICAL_STARTS = ((0.0, 0.998, 0.2), (0.0, 0.2, 0.998), (0.2, 0.5, 0.8), (0.5, 0.8, 0.2), (0.9, 0.0, 0.0))
_SCATTERED_STARTS = 10


class MarstLikelihood(Likelihood):
    """The series enters through its changes alone, divided by their typical size."""

    def __init__(self, y: Vector, r: int, s: int, names: tuple[str, ...]) -> None:
        self.y, self.r, self.s, self.names = y, r, s, names
        changes = np.diff(y)
        self.scale = robust_scale(changes)
        self.changes = changes[r + s :] / self.scale
        self.nobs, self.first_residual = len(self.changes), r + 1
        self.lower = np.array([-np.inf, 0.0, *[-PARTIAL_BOUND] * (r + s), *LAW.lower])
        self.upper = np.array([np.inf, np.inf, *[PARTIAL_BOUND] * (r + s), *LAW.upper])

    def run(self, search: Search) -> None:
        drive(search, self.changes, self.r, workspace(self.nobs, self.r + self.s))

    def _filtered(self, point: Vector) -> Work:
        work = workspace(self.nobs, self.r + self.s)
        marst_objective(point, np.empty_like(point), self.changes, self.r, work)
        return work

    def residuals(self, point: Vector) -> Vector:
        return self.scale * self._filtered(point).shocks

    def bubble(self, point: Vector) -> Vector:
        return np.concatenate(([0.0], self.scale * self._filtered(point).bubble))

    def admits(self, gain: float, partials: Vector) -> bool:
        scratch = polynomial_scratch(len(partials))
        two_sided(partials, self.r, scratch)
        return gain >= 0 and is_invertible(scratch[PRODUCT, :-1], float(gain), scratch[SPARE])

    def starts(self) -> Matrix:
        r, s = self.r, self.s
        drift = float(self.changes.mean())
        design = [(0.0, partials) for partials in shared_roots(np.cumsum(self.changes - drift), r, s)]
        for gain, lag, lead in _TYPICAL_STARTS:
            design.append((gain, np.concatenate((lag * np.eye(1, r)[0], lead * np.eye(1, s)[0]))))
        design += [((row[0] + 1) / 2, 0.9 * row[1:]) for row in scattered(_SCATTERED_STARTS, r + s + 1)]
        return np.array([self.complete(drift, gain, partials) for gain, partials in design])

    def complete(self, drift: float, gain: float, partials: Vector) -> Vector:
        """Return a starting point with these values, the gain reduced until it is admissible."""
        point = np.concatenate(([drift, gain], partials, [0.0, 0.25]))
        while not self.admits(1.2 * point[GAIN], point[2:-2]):
            point[GAIN] = 0.7 * point[GAIN] if point[GAIN] > 1e-4 else 0.0
        point[-2:] = LAW.start(self._filtered(point).shocks)
        return point

    def to_params(self, point: Vector) -> Vector:
        lags, leads = to_coefficients(point[2 : 2 + self.r]), to_coefficients(point[2 + self.r : -2])
        law = LAW.to_params(point[-2:], self.scale)
        return np.concatenate(([self.scale * point[DRIFT], point[GAIN]], lags, leads, law))

    def to_point(self, params: Vector) -> Vector:
        partials = np.concatenate((to_partials(params[2 : 2 + self.r]), to_partials(params[2 + self.r : -2])))
        if not self.admits(params[GAIN], partials):
            raise ValueError(
                f"alpha = {params[GAIN]:g} is not admissible: it must be 0 or more, and "
                "1 - z + alpha z Phi(z) must have no root inside the unit circle"
            )
        law = LAW.to_entries(params[-2:], self.scale)
        return np.concatenate(([params[DRIFT] / self.scale, params[GAIN]], partials, law))

    def cautions(self, point: Vector) -> list[str]:
        straight = ["alpha is 0: the trend is a straight line."] if point[GAIN] == 0 else []
        return straight + LAW.cautions(point[-2:])
