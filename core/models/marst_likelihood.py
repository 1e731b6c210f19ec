"""MARST's likelihood on a series, and where its search starts."""

import functools

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..error_laws.student import StudentT
from ..estimation.likelihood import Likelihood
from ..estimation.regressors import Regressors, rough_effects
from ..inputs import robust_scale
from ..lags.arma_filter import NO_REGRESSORS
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
    """The series enters through its changes alone, divided by their typical size.

    The regressors are measured from their level at the start, where the filter takes the bubble to be 0.
    """

    standardised_regressors = NO_REGRESSORS

    def __init__(
        self, y: Vector, r: int, s: int, names: tuple[str, ...], regressors: Regressors | None = None
    ) -> None:
        self.y, self.r, self.s, self.names = y, r, s, names
        changes = np.diff(y)
        self.scale = robust_scale(changes)
        self.changes = changes[r + s :] / self.scale
        self.nobs, self.first_residual = len(self.changes), r + 1
        if regressors is not None:
            used = regressors.values[self.first_residual :][: self.nobs]
            self.regressors = regressors
            self.standardised_regressors = ((used - regressors.start) / regressors.spread).T.copy()
        reach = np.array([PARTIAL_BOUND] * (r + s) + [np.inf] * len(self.standardised_regressors))
        self.lower = np.array([-np.inf, 0.0, *-reach, *LAW.lower])
        self.upper = np.array([np.inf, np.inf, *reach, *LAW.upper])

    def _workspace(self) -> Work:
        return workspace(self.nobs, self.r + self.s, self.standardised_regressors)

    def _split(self, values: Vector) -> tuple[Vector, Vector, Vector]:
        """Return the entries of the lags, the leads and the regressors."""
        leads, effects = 2 + self.r, 2 + self.r + self.s
        return values[2:leads], values[leads:effects], values[effects:-2]

    @property
    def _effect_units(self) -> Vector | float:
        return 1.0 if self.regressors is None else self.scale / self.regressors.spread

    def run(self, search: Search) -> None:
        drive(search, self.changes, self.r, self._workspace())

    def _filtered(self, point: Vector) -> Work:
        work = self._workspace()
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
        points[:, DRIFT], points[:, GAIN], points[:, 2 : 2 + self.r + self.s] = drift, gains, partials
        admit_starts(points, self.changes, self.r, self._workspace(), shocks)
        if self.regressors is not None:
            points[:, 2 + self.r + self.s : -2] = [
                rough_effects(self.standardised_regressors, row) for row in shocks
            ]
            admit_starts(points, self.changes, self.r, self._workspace(), shocks)
        points[:, -2:] = LAW.start(shocks)
        return points

    def to_params(self, point: Vector) -> Vector:
        lags, leads, effects = self._split(point)
        dynamics = to_coefficients(lags), to_coefficients(leads), effects * self._effect_units
        law = LAW.to_params(point[-2:], self.scale)
        return np.concatenate(([self.scale * point[DRIFT], point[GAIN]], *dynamics, law))

    def to_point(self, params: Vector) -> Vector:
        lags, leads, effects = self._split(params)
        partials = np.concatenate((to_partials(lags), to_partials(leads)))
        if not self.admits(params[GAIN], partials):
            raise ValueError(
                f"alpha = {params[GAIN]:g} is not admissible: it must be 0 or more, and "
                "1 - z + alpha z Phi(z) must have no root inside the unit circle"
            )
        law = LAW.to_entries(params[-2:], self.scale)
        return np.concatenate(
            ([params[DRIFT] / self.scale, params[GAIN]], partials, effects / self._effect_units, law)
        )

    def cautions(self, point: Vector) -> list[str]:
        straight = ["alpha is 0: the trend is a straight line."] if point[GAIN] == 0 else []
        return straight + LAW.cautions(point[-2:])


@functools.cache
def _fixed_design(r: int, s: int) -> tuple[Vector, Matrix]:
    """Return the gains and partial autocorrelations of the starts that do not depend on the series."""
    typical, spread = np.array(_TYPICAL_STARTS), scattered(_SCATTERED_STARTS, r + s + 1)
    first_ones = np.hstack([typical[:, 1:2] * np.eye(1, r), typical[:, 2:] * np.eye(1, s)])
    return np.append(typical[:, 0], (spread[:, 0] + 1) / 2), np.vstack([first_ones, 0.9 * spread[:, 1:]])
