"""The mixed causal-noncausal autoregression (Lanne and Saikkonen 2011)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..compiling.cached import cached_property
from ..compiling.jit import Matrix, Vector
from ..error_laws.base import ErrorLaw
from ..errors import DataError
from ..estimation.fit import Fit, Mode
from ..estimation.likelihood import Likelihood
from ..estimation.model import numbered, require_orders
from ..estimation.regressors import Regressors
from ..estimation.selection import Order, Selection, select_order
from ..forecasting.mar_forecast import Forecast, Outlook, Reading, Sampler, require_counts
from ..lags.arma_filter import Layout
from ..lags.burn_in import burn_in
from ..lags.filters import solved
from ..lags.polynomials import polynomial_of
from .arma import Errors, FilterModel, error_law


@dataclass(frozen=True, eq=False)
class MarFit(Fit):
    """A MAR model on a series."""

    def _numbered(self, letter: str) -> Vector:
        return self._values[
            [name.startswith(letter) and name[len(letter) :].isdecimal() for name in self.names]
        ]

    @property
    def phi(self) -> Vector:
        return self._numbered("phi")

    @property
    def psi(self) -> Vector:
        return self._numbered("psi")

    def _state(self) -> Outlook:
        """Return where the sample ends, as if the regressors were to have no further effect."""
        if self.names[-2:] != ("sigma", "nu"):
            raise ValueError('forecasts and bubble readings need errors="t"')
        mean = self._values[0] / ((1 - self.phi.sum()) * (1 - self.psi.sum()))
        bubble = self._likelihood.y[::-1][: len(self.phi) + len(self.psi)] - mean
        return Outlook(self.phi, self.psi, self._values[-2], self._values[-1], bubble, mean)

    def _measured(self, rows: Matrix, regressors: Regressors) -> Matrix:
        """Return regressors as they enter the equation."""
        return rows

    @cached_property
    def _outlook(self) -> Outlook:
        regressors = self._likelihood.regressors
        return self._state() if regressors is None else self._informed(regressors, regressors.values[:0])

    @cached_property
    def _last_scenario(self) -> dict[bytes, Outlook]:
        """Lets the horizons of one set of future regressors share their draws."""
        return {}

    def _informed(self, regressors: Regressors, future: Matrix) -> Outlook:
        state, s, psi = self._state(), len(self.psi), polynomial_of(self.psi)
        rows = np.vstack(
            [regressors.values[len(regressors.values) - s :], regressors.continued(future, burn_in(psi))]
        )
        effects = self._measured(rows, regressors) @ self._values[-2 - len(regressors.names) : -2]
        note = (
            "Through the leads, the regressors matter beyond the last row of x. "
            "There each is taken to return to its mean in the sample, at the pace of its autocorrelation."
        )
        return replace(state, known=solved(psi, effects, backwards=True), notes=(note,) if s else ())

    def _outlook_given(self, x: ArrayLike | None, horizon: int) -> Outlook:
        require_counts(horizon=horizon)
        regressors = self._likelihood.regressors
        if regressors is None:
            if x is not None:
                raise ValueError("this fit has no regressors, so leave x out")
            return self._outlook
        future = regressors.values[:0] if x is None else regressors.future(x)
        if len(future) < horizon:
            raise DataError(
                f"a horizon of {horizon} needs x with the future values of {', '.join(regressors.names)}, "
                f"a row for each period, but {len(future)} rows were given"
            )
        outlook = self._last_scenario.get(key := future.tobytes())
        if outlook is None:
            self._last_scenario.clear()
            self._last_scenario[key] = outlook = self._informed(regressors, future)
        return outlook

    @property
    def reading(self) -> Reading:
        """Whether a bubble is active at the last date."""
        return self._outlook.reading

    def forecast(
        self, horizon: int = 1, *, x: ArrayLike | None = None, seed: int = 0, sampler: Sampler = "auto"
    ) -> Forecast:
        """Return the predictive law `horizon` periods on.

        It is exact for one step with at most one lead, and otherwise from importance sampling that
        stays accurate deep in a bubble. `sampler="paper"` is Lanne, Luoto and Saikkonen's, which does not.
        """
        return self._outlook_given(x, horizon).forecast(horizon, seed, sampler)

    def paths(self, horizon: int, n: int = 1000, seed: int = 0, *, x: ArrayLike | None = None) -> Matrix:
        """Return n equally likely joint draws of the next `horizon` values, one a row."""
        return self._outlook_given(x, horizon).paths(horizon, n, seed)


@dataclass(frozen=True)
class Mar(FilterModel[MarFit]):
    """phi(B) psi(1/B) y[t] = const + eps[t], with r lags and s leads, roots outside the unit circle.

    With t errors, eps / sigma has nu degrees of freedom: sigma is a scale, and nu may be below 2.
    The first r and last s observations have no term in the likelihood.
    """

    r: int = 1
    s: int = 1
    errors: Errors = "t"

    _takes_regressors = True

    def __post_init__(self) -> None:
        require_orders(r=self.r, s=self.s)

    @classmethod
    def select(cls, y: ArrayLike, max_order: Order = (5, 5), *, x: ArrayLike | None = None) -> Selection:
        """Score every order up to `max_order`, with t errors, on the dates that the largest can use."""
        return select_order(cls, y, max_order, unused=lambda lags, leads: (lags, leads), first_lag=1, x=x)

    @property
    def title(self) -> str:
        return f"MAR({self.r},{self.s})"

    @property
    def names(self) -> tuple[str, ...]:
        constant = ("const",) if self._layout.constant else ()
        return (
            constant
            + numbered("phi", self.r)
            + numbered("psi", self.s)
            + self._effect_names
            + self._law.names
        )

    @property
    def _law(self) -> ErrorLaw:
        return error_law(self.errors)

    @property
    def _layout(self) -> Layout:
        # A law with a location of its own leaves no room for the constant.
        return Layout(r=int(self.r), s=int(self.s), constant="mu" not in self._law.names)

    def _result(
        self, likelihood: Likelihood, index: "pd.Index | None", modes: tuple[Mode, ...], estimated: bool
    ) -> MarFit:
        return MarFit(
            f"{self.title}, {self._law.label} errors", self.spec, likelihood, index, modes, estimated
        )
