"""A causal autoregression with all-pass stable errors (Andrews and Davis 2011, equations 14 and 15)."""

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from ..compiling.jit import Matrix, Vector
from ..error_laws.base import ErrorLaw
from ..error_laws.stable.law import StableLaw
from ..estimation.fit import Fit, Mode
from ..estimation.likelihood import Likelihood
from ..estimation.model import numbered, require_orders
from ..inputs import median
from ..lags.arma_filter import Layout
from ..lags.polynomials import to_coefficients
from ..lags.roots import inverse_roots
from ..models.arma import FilterModel
from ..models.arma_likelihood import ArmaLikelihood
from ..search.optimise import MAX_ITERATIONS, TOLERANCE, Optima
from ..search.starts import partials_of_roots, scattered, shared_roots

_UNIT_ROOT = 0.98


@dataclass(frozen=True)
class StableAllPass(FilterModel[Fit]):
    """A causal autoregression with all-pass stable errors, a form that every AR(p) has, causal or not.

    The model is `eta(B) theta(1/B) y[t] = theta(B) z[t]`, with stable z and all roots outside the unit
    circle. theta holds the noncausal roots, so its last nonzero lag counts them.

    Args:
        p: The order of eta and of theta.
        centred: Start the recursion for z from the level that the series' median implies. The paper starts
            from zeros, which puts a false outlier at the start of a series that is far from zero.

    References:
        Andrews and Davis (2011), equations 14 and 15.

    Example:
        >>> from foreshock.core import Mar, StableAllPass
        >>> truth = {"const": 0, "psi1": 0.7, "alpha": 1.5, "beta": 0, "sigma": 1}
        >>> y = Mar(0, 1, errors="stable").simulate(truth, 300, seed=1)
        >>> StableAllPass(1).fit(y).params[["theta1", "eta1"]].round(1).to_dict()
        {'theta1': 0.7, 'eta1': 0.7}
    """

    p: int = 1
    centred: bool = True

    def __post_init__(self) -> None:
        require_orders(p=self.p)

    @property
    def title(self) -> str:
        return f"AR with all-pass stable errors({self.p})"

    @property
    def names(self) -> tuple[str, ...]:
        return numbered("theta", self.p) + numbered("eta", self.p) + self._law.names

    @property
    def _layout(self) -> Layout:
        # In reversed time the model reads theta(B) eta(1/B) y = theta(1/B) z: the filter's all-pass case.
        return Layout(r=int(self.p), s=int(self.p), allpass=True)

    @property
    def _law(self) -> ErrorLaw:
        return StableLaw()

    def _likelihood(self, y: Vector) -> ArmaLikelihood:
        return _ReversedLikelihood(y, self._layout, self._law, self.names, median(y) if self.centred else 0.0)

    def _result(
        self, likelihood: Likelihood, index: "pd.Index | None", modes: tuple[Mode, ...], estimated: bool
    ) -> Fit:
        return Fit(
            f"AR({self.p}) with all-pass stable errors", self.spec, likelihood, index, modes, estimated
        )

    def _simulate(self, params: Vector, nobs: int, rng: np.random.Generator) -> Vector:
        return super()._simulate(params, nobs, rng)[::-1].copy()


class _ReversedLikelihood(ArmaLikelihood):
    def __init__(
        self, y: Vector, layout: Layout, law: ErrorLaw, names: tuple[str, ...], level: float
    ) -> None:
        super().__init__(y, layout, law, names)
        self.level = level
        self.standardised = (y[::-1] - level) / self.scale

    def _design(self) -> Matrix:
        """eta starts at Yule–Walker. theta's roots are among eta's, so it starts at each set of those."""
        p = self.layout.r
        eta = shared_roots(self.standardised, p, 0)[0]
        thetas = [
            np.pad(shared_roots(self.standardised, p - s, s)[:, p - s :], ((0, 0), (0, p - s)))
            for s in range(p + 1)
        ]
        theta = np.vstack([*thetas, 0.8 * scattered(2 * p, p)]) if p else thetas[0]
        return np.hstack([theta, np.tile(eta, (len(theta), 1))])

    def search(
        self, starts: Matrix, max_iterations: int = MAX_ITERATIONS, tolerance: float = TOLERANCE
    ) -> Optima:
        """Set aside the optima at which theta has a root on the unit circle.

        Such a factor only shifts the errors by a date, so these optima are copies of one with a lower
        order, and would make a causal root look noncausal.
        """
        found = super().search(starts, max_iterations, tolerance)
        reduced = [self._without_unit_roots(point) for point in found.points]
        genuine = np.array([start is None for start in reduced])
        if genuine.all():
            return found
        again = super().search(
            np.array([start for start in reduced if start is not None]), max_iterations, tolerance
        )
        both = [np.concatenate(pair) for pair in zip(astuple(found), astuple(again), strict=True)]
        genuine = np.append(genuine, [self._without_unit_roots(point) is None for point in again.points])
        return Optima(*(values[genuine] for values in both)) if genuine.any() else found

    def _without_unit_roots(self, point: Vector) -> Vector | None:
        """Return a start without theta's roots near the circle that eta lacks; None if there are none."""
        theta, eta = (inverse_roots(to_coefficients(point[block])) for block in self.blocks[:2])
        on_circle = np.abs(theta) > max(_UNIT_ROOT, (1 + np.abs(eta).max(initial=0.0)) / 2)
        if not on_circle.any():
            return None
        return self.complete(
            np.append(partials_of_roots(np.where(on_circle, 0, theta).tolist()), point[self.blocks[1]])
        )

    def to_params(self, point: Vector) -> Vector:
        params = super().to_params(point)
        params[-1] += self._level_of_errors(params)
        return params

    def to_point(self, params: Vector) -> Vector:
        return super().to_point(np.append(params[:-1], params[-1] - self._level_of_errors(params)))

    def residuals(self, point: Vector) -> Vector:
        return super().residuals(point)[::-1] + self._level_of_errors(super().to_params(point))

    def _level_of_errors(self, params: Vector) -> float:
        return float(self.level * (1 - params[self.blocks[1]].sum()))
