"""The mixed causal-noncausal autoregression (Lanne and Saikkonen 2011)."""

from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from ..compiling.cached import cached_property
from ..compiling.jit import Matrix, Vector
from ..error_laws.base import ErrorLaw
from ..estimation.fit import Fit, Mode
from ..estimation.likelihood import Likelihood
from ..estimation.model import numbered, require_orders
from ..estimation.selection import Order, Selection, select_order
from ..forecasting.mar_forecast import Forecast, Outlook, Reading, Sampler
from ..lags.arma_filter import Layout
from .arma import Errors, FilterModel, error_law


@dataclass(frozen=True, eq=False)
class MarFit(Fit):
    """A MAR model on a series."""

    def _numbered(self, letter: str) -> Vector:
        return self._values[[name.startswith(letter) for name in self.names]]

    @property
    def phi(self) -> Vector:
        return self._numbered("phi")

    @property
    def psi(self) -> Vector:
        return self._numbered("psi")

    @cached_property
    def _outlook(self) -> Outlook:
        if self.names[-2:] != ("sigma", "nu"):
            raise ValueError('forecasts and bubble readings need errors="t"')
        mean = self._values[0] / ((1 - self.phi.sum()) * (1 - self.psi.sum()))
        bubble = self._likelihood.y[::-1][: len(self.phi) + len(self.psi)] - mean
        return Outlook(self.phi, self.psi, self._values[-2], self._values[-1], bubble, mean)

    @property
    def reading(self) -> Reading:
        """Whether a bubble is active at the last date."""
        return self._outlook.reading

    def forecast(self, horizon: int = 1, *, seed: int = 0, sampler: Sampler = "auto") -> Forecast:
        """Return the predictive law `horizon` periods on.

        It is exact for one step with at most one lead, and otherwise from importance sampling that
        stays accurate deep in a bubble. `sampler="paper"` is Lanne, Luoto and Saikkonen's, which does not.
        """
        return self._outlook.forecast(horizon, seed, sampler)

    def paths(self, horizon: int, n: int = 1000, seed: int = 0) -> Matrix:
        """Return n equally likely joint draws of the next `horizon` values, one a row."""
        return self._outlook.paths(horizon, n, seed)


@dataclass(frozen=True)
class Mar(FilterModel[MarFit]):
    """phi(B) psi(1/B) y[t] = const + eps[t], with r lags and s leads, roots outside the unit circle.

    With t errors, eps / sigma has nu degrees of freedom: sigma is a scale, and nu may be below 2.
    The first r and last s observations have no term in the likelihood.
    """

    r: int = 1
    s: int = 1
    errors: Errors = "t"

    def __post_init__(self) -> None:
        require_orders(r=self.r, s=self.s)

    @classmethod
    def select(cls, y: ArrayLike, max_order: Order = (5, 5)) -> Selection:
        """Score every order up to `max_order`, with t errors, on the dates that the largest can use."""
        return select_order(cls, y, max_order, unused=lambda lags, leads: (lags, leads), first_lag=1)

    @property
    def title(self) -> str:
        return f"MAR({self.r},{self.s})"

    @property
    def names(self) -> tuple[str, ...]:
        constant = ("const",) if self._layout.constant else ()
        return constant + numbered("phi", self.r) + numbered("psi", self.s) + self._law.names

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
