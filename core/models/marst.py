"""The mixed causal-noncausal autoregression with a stochastic trend (Blasques, Koopman, Mingoli 2024)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...drawing import charts, figure_of
from ..compiling.cached import cached_property
from ..compiling.jit import Matrix, Vector
from ..estimation.fit import Mode
from ..estimation.likelihood import Likelihood
from ..estimation.model import Model, Params, Seed, numbered, require_orders
from ..estimation.regressors import Regressors
from ..estimation.selection import Order, Selection, select_order
from ..forecasting.mar_forecast import Outlook
from ..inputs import require_variation
from ..lags.burn_in import burn_in
from ..lags.filters import solved
from ..lags.polynomials import polynomial_of
from .mar import MarFit
from .marst_likelihood import DRIFT, GAIN, LAW, MarstLikelihood

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class MarstFit(MarFit):
    """A MARST model on a series, which it splits into a trend and a bubble.

    Example:
        >>> from foreshock.core import Marst
        >>> truth = {"delta": 0.05, "alpha": 0.2, "phi1": 0.5, "psi1": 0.8, "sigma": 1, "nu": 3}
        >>> y = Marst(1, 1).simulate(truth, 200, seed=1)
        >>> fit = Marst(1, 1).fix(y, truth)
        >>> bool(abs(fit.trend + fit.bubble - y).max() < 1e-9)
        True
    """

    _likelihood: MarstLikelihood

    @cached_property
    def _bubble(self) -> Vector:
        return self._likelihood.bubble(self._point)

    @property
    def nu(self) -> float:
        """The errors' degrees of freedom. The lower it is, the heavier are their tails."""
        return float(self._values[-1])

    @property
    def trend(self) -> "pd.Series[float]":
        """mu[t], which at the fitted parameters depends on the observations before t only."""
        return self._dated(self._likelihood.y - self._bubble, "trend")

    @property
    def bubble(self) -> "pd.Series[float]":
        """The series less its trend."""
        return self._dated(self._bubble, "bubble")

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the series, its trend and the bubble."""
        trend, bubble = self.trend, self.bubble
        dates = trend.index
        return figure_of(charts.trend(dates, trend + bubble, trend), charts.bubble(dates, bubble))

    def _measured(self, rows: Matrix, regressors: Regressors) -> Matrix:
        return rows - regressors.start

    def _state(self) -> Outlook:
        drift, gain, *_, sigma, nu = self._values
        next_trend = drift + self._likelihood.y[-1] - self._bubble[-1] + gain * self._residuals[-1]
        bubble = self._bubble[::-1][: len(self.phi) + len(self.psi)]
        return Outlook(self.phi, self.psi, sigma, nu, bubble, next_trend, drift, gain)


@dataclass(frozen=True)
class Marst(Model[MarstFit]):
    """The mixed causal-noncausal autoregression with a stochastic trend, for prices that drift and boom.

    The series is a trend and a bubble, `y[t] = mu[t] + v[t]`. The bubble follows
    `phi(B) psi(1/B) v[t] = beta'x[t] + eps[t]`, and the trend `mu[t+1] = delta + mu[t] + alpha eps[t-s]`.
    eps / sigma is Student-t with nu degrees of freedom. All roots lie outside the unit circle. alpha is 0
    or more, and small enough for the trend to forget its start. Any regressors x are measured from the
    mean of their first twelve rows.

    Args:
        r: The number of lags.
        s: The number of leads.

    References:
        Blasques, Koopman and Mingoli (2024).

    Example:
        >>> from foreshock.core import Marst
        >>> truth = {"delta": 0.05, "alpha": 0.2, "phi1": 0.5, "psi1": 0.8, "sigma": 1, "nu": 3}
        >>> fit = Marst(1, 1).fit(Marst(1, 1).simulate(truth, 1000, seed=1))
        >>> fit.params[["alpha", "phi1", "psi1"]].round(1).to_dict()
        {'alpha': 0.2, 'phi1': 0.5, 'psi1': 0.8}
    """

    r: int = 1
    s: int = 1

    _takes_regressors = True

    def __post_init__(self) -> None:
        require_orders(r=self.r, s=self.s)

    @classmethod
    def select(cls, y: ArrayLike, max_order: Order = (5, 5), *, x: ArrayLike | None = None) -> Selection:
        """Fit every order up to `max_order`, on the dates that the largest can use.

        Args:
            y: The series, oldest first.
            max_order: The most lags and the most leads to try.
            x: Regressors, as in `fit`. Every order includes them.

        Returns:
            A `Selection`, whose `order` has the lowest BIC.
        """
        return select_order(cls, y, max_order, unused=lambda lags, leads: (lags + leads, 0), first_lag=2, x=x)

    @property
    def title(self) -> str:
        return f"MARST({self.r},{self.s})"

    @property
    def names(self) -> tuple[str, ...]:
        dynamics = numbered("phi", self.r) + numbered("psi", self.s)
        return ("delta", "alpha", *dynamics, *self._effect_names, *LAW.names)

    def simulate_components(
        self, params: Params, nobs: int, seed: Seed = None, *, x: ArrayLike | None = None
    ) -> pd.DataFrame:
        """Draw the trend and the bubble whose sum `simulate` gives for the same seed.

        Args:
            params, nobs, seed, x: As in `simulate`.

        Returns:
            A DataFrame with the columns `trend` and `bubble`.
        """
        model = self._given(x, nobs)
        trend, bubble = model._components(model._ordered(params), nobs, np.random.default_rng(seed))
        return pd.DataFrame({"trend": trend, "bubble": bubble})

    @property
    def _lost(self) -> int:
        return self.r + self.s + 1

    def _checked_likelihood(self, values: Vector) -> Likelihood:
        likelihood = super()._checked_likelihood(values)
        require_variation(np.diff(values), "changes")
        return likelihood

    def _likelihood(self, y: Vector) -> MarstLikelihood:
        return MarstLikelihood(y, int(self.r), int(self.s), self.names, self._regressors)

    def _result(
        self, likelihood: Likelihood, index: "pd.Index | None", modes: tuple[Mode, ...], estimated: bool
    ) -> MarstFit:
        assert isinstance(likelihood, MarstLikelihood)
        return MarstFit(f"{self.title}, Student-t errors", self.spec, likelihood, index, modes, estimated)

    def _simulate(self, params: Vector, nobs: int, rng: np.random.Generator) -> Vector:
        return np.add(*self._components(params, nobs, rng))

    def _components(self, params: Vector, nobs: int, rng: np.random.Generator) -> tuple[Vector, Vector]:
        lags, leads, effects = np.split(params[2:-2], [self.r, self.r + self.s])
        phi, psi = polynomial_of(lags), polynomial_of(leads)
        margin = burn_in(phi, psi)
        errors = LAW.sample(params[-2:], nobs + 2 * margin, rng)
        steps = params[DRIFT] + params[GAIN] * errors[margin - self.s :][: nobs - 1]
        if self._regressors is not None:
            errors += (self._regressors.surrounded(margin) - self._regressors.start) @ effects
        return np.cumsum([0.0, *steps]), solved(phi, solved(psi, errors, backwards=True))[margin:-margin]
