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
    """A MAR model on a series. With Student-t errors it also forecasts.

    Example:
        >>> from foreshock.core import Mar
        >>> fit = Mar(0, 1).fix([0, 200], {"const": 0, "psi1": 0.8, "sigma": 1, "nu": 1})
        >>> fit.reading.active, round(fit.forecast(1).p_crash, 2)
        (True, 0.2)
        >>> fit.paths(6, n=1000, seed=1).shape
        (1000, 6)
    """

    def _numbered(self, letter: str) -> Vector:
        return self._values[
            [name.startswith(letter) and name[len(letter) :].isdecimal() for name in self.names]
        ]

    @property
    def phi(self) -> Vector:
        """The coefficients of the lags."""
        return self._numbered("phi")

    @property
    def psi(self) -> Vector:
        """The coefficients of the leads."""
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
        """Whether a bubble is active at the last date, as a `Reading`."""
        return self._outlook.reading

    def forecast(
        self, horizon: int = 1, *, x: ArrayLike | None = None, seed: int = 0, sampler: Sampler = "auto"
    ) -> Forecast:
        """Give the probability law of the value `horizon` periods after the last.

        The law is exact for one period with at most one lead. Otherwise it comes from importance sampling
        that stays accurate deep in a bubble. The parameters are taken as known.

        Args:
            horizon: The number of periods ahead.
            x: For a fit with regressors, their values from the period after the sample on, for at least
                `horizon` periods. With leads, later rows matter too; after the last row, each regressor
                is taken to return to its mean.
            seed: Fixes the random draws.
            sampler: "paper" uses the sampler of Lanne, Luoto and Saikkonen, which fails deep in a bubble.

        Returns:
            A `Forecast`.

        References:
            Lanne, Luoto and Saikkonen (2012).
        """
        return self._outlook_given(x, horizon).forecast(horizon, seed, sampler)

    def paths(self, horizon: int, n: int = 1000, seed: int = 0, *, x: ArrayLike | None = None) -> Matrix:
        """Draw whole futures, for questions about several periods at once, such as the lowest price ahead.

        Args:
            horizon: The number of periods in a path.
            n: The number of paths.
            seed: Fixes the random draws.
            x: The future values of the regressors, as in `forecast`.

        Returns:
            An array of shape (n, horizon) whose rows are equally likely. Column h - 1 follows `forecast(h)`.
        """
        return self._outlook_given(x, horizon).paths(horizon, n, seed)


@dataclass(frozen=True)
class Mar(FilterModel[MarFit]):
    """The mixed causal-noncausal autoregression, for a series that builds bubbles around a fixed level.

    The model is `phi(B) psi(1/B) y[t] = const + beta'x[t] + eps[t]`. The lags phi let a shock fade after
    its date, and the leads psi let it build up before. All roots lie outside the unit circle. The first
    r and the last s observations have no term in the likelihood.

    Args:
        r: The number of lags.
        s: The number of leads.
        errors: The law of eps: "t", "stable" or "laplace". With "t", eps / sigma has nu degrees of
            freedom, so sigma is a scale and nu may be below 2.

    References:
        Lanne and Saikkonen (2011).

    Example:
        >>> import numpy as np, pandas as pd
        >>> from foreshock.core import Mar
        >>> x = pd.DataFrame({"dollar": np.random.default_rng(0).normal(size=400)})
        >>> truth = {"const": 0, "phi1": 0.3, "psi1": 0.8, "dollar": -1, "sigma": 1, "nu": 3}
        >>> y = Mar(1, 1).simulate(truth, 400, seed=1, x=x)
        >>> Mar(1, 1).fit(y, x=x).params[["phi1", "psi1", "dollar"]].round(1).to_dict()
        {'phi1': 0.3, 'psi1': 0.8, 'dollar': -1.0}
    """

    r: int = 1
    s: int = 1
    errors: Errors = "t"

    _takes_regressors = True

    def __post_init__(self) -> None:
        require_orders(r=self.r, s=self.s)

    @classmethod
    def select(cls, y: ArrayLike, max_order: Order = (5, 5), *, x: ArrayLike | None = None) -> Selection:
        """Fit every order up to `max_order`, with t errors, on the dates that the largest can use.

        Args:
            y: The series, oldest first.
            max_order: The most lags and the most leads to try.
            x: Regressors, as in `fit`. Every order includes them.

        Returns:
            A `Selection`, whose `order` has the lowest BIC.
        """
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
