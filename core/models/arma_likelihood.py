"""The likelihood of any model that the ARMA filter serves, under any error law."""

import itertools

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..error_laws.base import ErrorLaw, ErrorSource
from ..estimation.likelihood import Likelihood
from ..estimation.regressors import Regressors, rough_effects
from ..inputs import median, robust_scale
from ..lags.arma_filter import Layout, filter_residuals, workspace
from ..lags.burn_in import burn_in
from ..lags.filters import solved
from ..lags.polynomials import (
    PARTIAL_BOUND,
    polynomial_of,
    to_coefficients,
    to_partials,
)
from ..search.optimise import MAX_ITERATIONS, TOLERANCE, Optima, Search
from ..search.starts import scattered, shared_roots


def blocks(layout: Layout) -> list[slice]:
    """Return where phi, psi, theta and vartheta stand among the parameters."""
    edges = itertools.accumulate((layout.r, layout.s, layout.p, layout.q), initial=int(layout.constant))
    return [slice(*pair) for pair in itertools.pairwise(edges)]


class ArmaLikelihood(Likelihood):
    """The series is centred only where the model has a constant to take up the shift."""

    def __init__(
        self,
        y: Vector,
        layout: Layout,
        law: ErrorLaw,
        names: tuple[str, ...],
        regressors: Regressors | None = None,
    ) -> None:
        self.y, self.layout, self.law, self.names = y, layout, law, names
        self.centre = median(y) if layout.constant else 0.0
        self.scale = robust_scale(y)
        self.standardised = (y - self.centre) / self.scale
        self.nobs, self.first_residual = len(y) - layout.r - layout.s, layout.r
        self.blocks = blocks(layout)
        if regressors is not None:
            used = regressors.values[layout.r :][: self.nobs]
            standardised = (used - regressors.start) / regressors.spread
            self.regressors, self.layout = regressors, layout._replace(regressors=standardised.T.copy())
        effects = len(self.layout.regressors)
        #: Where the error law's entries begin.
        self.law_start = self.blocks[-1].stop + effects
        reach = [np.inf] * layout.constant + [PARTIAL_BOUND] * sum(layout[:4]) + [np.inf] * effects
        self.lower = np.array([*(-bound for bound in reach), *law.lower])
        self.upper = np.array([*reach, *law.upper])

    @property
    def _effects(self) -> slice:
        return slice(self.blocks[-1].stop, self.law_start)

    def run(self, search: Search) -> None:
        self.law.run(search, self.standardised, self.layout)

    def search(
        self, starts: Matrix, max_iterations: int = MAX_ITERATIONS, tolerance: float = TOLERANCE
    ) -> Optima:
        box, limits = (self.lower, self.upper), (max_iterations, tolerance)
        return self.law.search(self.standardised, self.layout, starts, box, limits)

    def starts(self) -> Matrix:
        return np.array([self.complete(partials) for partials in self._design()])

    def _design(self) -> Matrix:
        """Return the polynomials' partial autocorrelations at each start."""
        r, s, p, q, _, allpass, _ = self.layout
        size = r + s + p + q
        if size == 0:
            return np.empty((1, 0))
        if allpass:
            return np.vstack([np.zeros(r), _cancelling(r)])
        autoregressions = shared_roots(self.standardised, r, s)
        rows = [np.zeros((1, size)), np.hstack([autoregressions, np.zeros((len(autoregressions), p + q))])]
        if common := min(r, q):
            # Second moments are blind to roots that phi and vartheta share: each may hide a mode.
            ridge = np.zeros((len(_cancelling(common)), size))
            ridge[:, :common] = ridge[:, r + s + p :][:, :common] = _cancelling(common)
            rows.append(ridge)
        if p + q or min(r, s):
            rows.append(0.9 * scattered(2 * size, size))
        return np.vstack(rows)

    def complete(self, partials: Vector) -> Vector:
        """Return a starting point with these partial autocorrelations."""
        dynamics = np.zeros(self.law_start)
        dynamics[self.blocks[0].start : self.blocks[-1].stop] = partials
        residuals = self._filtered(dynamics)
        if self.regressors is not None:
            dynamics[self._effects] = rough_effects(self.layout.regressors, residuals)
            residuals = self._filtered(dynamics)
        if self.layout.constant:
            dynamics[0] = median(residuals)
            residuals = residuals - dynamics[0]
        return np.concatenate((dynamics, self.law.start(residuals)))

    def with_coefficients(self, point: Vector) -> Vector:
        """Return the point with coefficients in place of partial autocorrelations."""
        values = point.copy()
        for block in self.blocks:
            values[block] = to_coefficients(point[block])
        return values

    def to_params(self, point: Vector) -> Vector:
        params = self.with_coefficients(point)
        if self.regressors is not None:
            params[self._effects] *= self.scale / self.regressors.spread
        if self.layout.constant:
            params[0] = self.scale * point[0] + self._shift(params)
        params[self.law_start :] = self.law.to_params(point[self.law_start :], self.scale)
        return params

    def to_point(self, params: Vector) -> Vector:
        point = params.copy()
        for block in self.blocks:
            point[block] = to_partials(params[block])
        if self.regressors is not None:
            point[self._effects] *= self.regressors.spread / self.scale
        if self.layout.constant:
            point[0] = (params[0] - self._shift(params)) / self.scale
        point[self.law_start :] = self.law.to_entries(params[self.law_start :], self.scale)
        return point

    def _shift(self, params: Vector) -> float:
        """What centring takes from the constant: phi(1) psi(1) times the centre, less beta'x at the start."""
        shift = self.centre * (1 - params[self.blocks[0]].sum()) * (1 - params[self.blocks[1]].sum())
        return float(
            shift if self.regressors is None else shift - params[self._effects] @ self.regressors.start
        )

    def residuals(self, point: Vector) -> Vector:
        return self.scale * self._filtered(point)

    def _filtered(self, point: Vector) -> Vector:
        work = workspace(self.standardised, self.layout)
        filter_residuals(point, self.standardised, self.layout, work)
        return work.residuals

    def without_errors(self) -> list[int]:
        if self.law.quasi:
            return list(range(len(self.names)))
        return [] if self.law.regular else list(range(self.blocks[0].start, self.blocks[-1].stop))

    def cautions(self, point: Vector) -> list[str]:
        return self.law.cautions(point[self.law_start :]) if self.law_start else []


def _cancelling(order: int) -> Matrix:
    if order == 1:
        return np.array([[-0.95], [-0.75], [-0.4], [0.4], [0.75], [0.95]])
    return 0.95 * scattered(10 * order, order)


def simulate_arma(
    layout: Layout,
    law: ErrorSource,
    params: Vector,
    nobs: int,
    rng: np.random.Generator,
    regressors: Regressors | None = None,
) -> Vector:
    """Run the filter in reverse on simulated errors."""
    places = blocks(layout)
    phi, psi, theta, vartheta = (polynomial_of(params[block]) for block in places)
    vartheta = phi if layout.allpass else vartheta
    margin = burn_in(phi, psi) + len(theta) + len(vartheta)
    effects, of_law = np.split(
        params[places[-1].stop :], [0 if regressors is None else len(regressors.names)]
    )
    errors = law.sample(of_law, nobs + 2 * margin, rng)
    driven = np.convolve(errors, np.convolve(theta, vartheta[::-1]), "same") + layout.constant * params[0]
    if regressors is not None:
        driven += regressors.surrounded(margin) @ effects
    return solved(phi, solved(psi, driven, backwards=True))[margin:-margin]
