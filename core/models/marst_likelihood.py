"""MARST's likelihood on a series, and where its search starts."""

import functools

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..error_laws.student import StudentT
from ..estimation.likelihood import Likelihood
from ..inputs import robust_scale
from ..lags.polynomials import PARTIAL_BOUND, to_coefficients, to_partials
from ..search.optimise import Search
from ..search.starts import scattered, shared_roots
from .marst_filter import Work, admit_starts, drive, trend_filter, workspace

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
        trend_filter(point, self.changes, self.r, work)
        return work

    def residuals(self, point: Vector) -> Vector:
        return self.scale * self._filtered(point).shocks

    def bubble(self, point: Vector) -> Vector:
        return np.concatenate(([0.0], self.scale * self._filtered(point).bubble))

    def admits(self, gain: float, partials: Vector) -> bool:
        point = np.concatenate(([0.0, gain], partials, [0.0, 0.0]))
        return gain >= 0 and trend_filter(point, self.changes, self.r, workspace(self.nobs, len(partials)))

    def starts(self) -> Matrix:
        drift = float(self.changes.mean())
        shared = shared_roots(np.cumsum(self.changes - drift), self.r, self.s)
        gains, partials = _fixed_design(self.r, self.s)
        return self._completed(drift, np.append(np.zeros(len(shared)), gains), np.vstack([shared, partials]))

    def complete(self, drift: float, gain: float, partials: Vector) -> Vector:
        """Return a starting point with these values, the gain reduced until it is admissible."""
        return np.asarray(self._completed(drift, np.array([gain]), partials[None])[0])

    def _completed(self, drift: float, gains: Vector, partials: Matrix) -> Matrix:
        points, shocks = np.zeros((len(gains), len(self.lower))), np.empty((len(gains), self.nobs))
        points[:, DRIFT], points[:, GAIN], points[:, 2:-2] = drift, gains, partials
        admit_starts(points, self.changes, self.r, workspace(self.nobs, self.r + self.s), shocks)
        points[:, -2:] = LAW.start(shocks)
        return points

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


@functools.cache
def _fixed_design(r: int, s: int) -> tuple[Vector, Matrix]:
    """Return the gains and partial autocorrelations of the starts that do not depend on the series."""
    typical, spread = np.array(_TYPICAL_STARTS), scattered(_SCATTERED_STARTS, r + s + 1)
    first_ones = np.hstack([typical[:, 1:2] * np.eye(1, r), typical[:, 2:] * np.eye(1, s)])
    return np.append(typical[:, 0], (spread[:, 0] + 1) / 2), np.vstack([first_ones, 0.9 * spread[:, 1:]])
