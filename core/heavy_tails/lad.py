"""Least absolute deviations for ARMA models that need be neither causal nor invertible (Wu 2011)."""

import itertools
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...drawing import charts, figure_of
from .. import stable
from ..compiling.cached import cached_property
from ..compiling.jit import Vector
from ..error_laws.stable.law import StableLaw
from ..estimation.fit import Fit
from ..estimation.model import Params, Seed, numbered, require_orders
from ..inputs import as_series, as_vector, require_length
from ..lags.arma_filter import Layout
from ..lags.roots import coefficients, conventional_roots, factorise
from ..models.arma_likelihood import simulate_arma
from ..residuals.simulated_bounds import simulated_correlogram
from .general_arma import GeneralArma, GeneralArmaFit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Lad:
    """Least absolute deviations for an ARMA model that need be neither causal nor invertible.

    The model is `y[t] = ar1 y[t−1] + … + z[t] + ma1 z[t−1] + …`, with roots on either side of the unit
    circle. It has no constant, so centre the series first.

    Args:
        p: The autoregressive order.
        q: The moving-average order.

    References:
        Wu (2011).

    Example:
        >>> from foreshock.core import Lad
        >>> y = Lad(1).simulate({"ar1": 2, "alpha": 1.2, "beta": 0, "sigma": 1, "mu": 0}, 500, seed=1)
        >>> Lad(1).fit(y).params.round(1).to_dict()
        {'ar1': 2.0}
    """

    p: int = 1
    q: int = 0

    def __post_init__(self) -> None:
        require_orders(p=self.p, q=self.q)

    def fit(self, y: ArrayLike) -> "LadFit":
        """Minimise the sum of absolute residuals over every split of the roots.

        Args:
            y: The series, oldest first.

        Returns:
            A `LadFit`.
        """
        models = [
            GeneralArma(self.p - noncausal, noncausal, self.q - noninvertible, noninvertible)
            for noncausal, noninvertible in itertools.product(range(self.p + 1), range(self.q + 1))
        ]
        require_length(as_vector(y), models[0].min_observations, f"LAD for an ARMA({self.p},{self.q})")
        return LadFit({model: model.fit(y) for model in models}, as_series(y))

    def simulate(self, params: Params, nobs: int, seed: Seed = None) -> Vector:
        """Return a series drawn from the model with stable errors.

        Args:
            params: ar1, …, ma1, …, and the alpha, beta, sigma and mu of z.
            nobs: The number of values.
            seed: A number or a NumPy generator that fixes the random draws.
        """
        law, given = StableLaw(), pd.Series(params, dtype=float)
        names = numbered("ar", self.p) + numbered("ma", self.q) + law.names
        if set(given.index) != set(names):
            raise ValueError(f"the parameters are {', '.join(names)}, not {', '.join(given.index)}")
        if nobs < 1:
            raise ValueError(f"nobs must be positive, not {nobs}")
        given = given[list(names)]
        phi, psi = factorise(coefficients(given, "ar"))
        theta, vartheta = factorise(-coefficients(given, "ma"))
        values = np.concatenate([phi, psi, theta, vartheta, given[list(law.names)]])
        layout = Layout(len(phi), len(psi), len(theta), len(vartheta))
        return _weight(psi, vartheta) * simulate_arma(layout, law, values, nobs, np.random.default_rng(seed))


def _weight(psi: Vector, vartheta: Vector) -> float:
    """Return eps/z, the factor between the residuals in lags and leads and the conventional errors."""
    return float(np.prod(-psi[-1:]) / np.prod(-vartheta[-1:]))


@dataclass(frozen=True, eq=False)
class LadFit:
    """The fits at every split of the roots, and what follows from the best one.

    Attributes:
        splits: The fit of each `GeneralArma` that was tried.

    Example:
        >>> from foreshock.core import Lad
        >>> y = Lad(1).simulate({"ar1": 2, "alpha": 1.2, "beta": 0, "sigma": 1, "mu": 0}, 500, seed=1)
        >>> fit = Lad(1).fit(y)
        >>> fit.model.noncausal, len(fit.table)
        (1, 2)
    """

    splits: dict[GeneralArma, GeneralArmaFit] = field(repr=False)
    _y: "pd.Series[float]" = field(repr=False)

    @cached_property
    def model(self) -> GeneralArma:
        """The split with the least sum."""
        return min(self.splits, key=lambda model: self.splits[model].objective)

    @property
    def best(self) -> GeneralArmaFit:
        """The fit at that split."""
        return self.splits[self.model]

    @property
    def table(self) -> pd.DataFrame:
        """One row a split: its `noncausal` and `noninvertible` roots, and the `objective`."""
        rows = [(model.noncausal, model.noninvertible, fit.objective) for model, fit in self.splits.items()]
        return pd.DataFrame(rows, columns=["noncausal", "noninvertible", "objective"])

    @property
    def params(self) -> "pd.Series[float]":
        """The conventional coefficients. `best.params` has them as lags and leads."""
        return self.best.conventional

    @cached_property
    def residuals(self) -> "pd.Series[float]":
        """The conventional errors z, each under the date of the observation that it moves most directly."""
        _, psi, _, vartheta = self.best.polynomials
        return self.best.residuals / _weight(psi, vartheta)

    @cached_property
    def least_squares(self) -> GeneralArmaFit:
        """Least squares at the best split. It can't choose one, since its sum is much the same at all."""
        return replace(self.model, errors="gaussian").fit(self._y)

    @cached_property
    def error_law(self) -> Fit:
        """A stable law fitted to `residuals`."""
        return stable.fit(self.residuals)

    def simulate(self, nobs: int, seed: Seed = None) -> Vector:
        """Return a series drawn from the fitted coefficients and `error_law`.

        Args:
            nobs: The number of values.
            seed: A number or a NumPy generator that fixes the random draws.
        """
        model = Lad(
            self.model.causal + self.model.noncausal, self.model.invertible + self.model.noninvertible
        )
        return model.simulate(pd.concat([self.params, self.error_law.params]), nobs, seed)

    def summary(self) -> str:
        """Return the splits, the estimates beside least squares, and the law of the errors, as text."""
        estimates = pd.DataFrame({"LAD": self.params, "least squares": self.least_squares.conventional})
        law = ", ".join(f"{name} {value:.4g}" for name, value in self.error_law.params.items())
        parts = [
            self.best.title,
            self.table.to_string(index=False, float_format="{:.6g}".format),
            estimates.to_string(float_format="{:.4g}".format) if len(estimates) else "No coefficients.",
            f"Stable law of the errors: {law}",
        ]
        return "\n\n".join(parts) + "".join(f"\nWarning: {text}" for text in self.best.warnings)

    def plot(self) -> "Figure":
        """Draw the series, the residuals' autocorrelations, and the roots."""
        phi, psi, theta, vartheta = self.best.polynomials
        checks = simulated_correlogram(self.residuals)._charts("residuals")
        panels = [charts.series(self._y.index, self._y), *checks]
        if len(ar := conventional_roots(phi, psi)):
            panels.append(charts.roots(ar, "AR roots"))
        if len(ma := conventional_roots(theta, vartheta)):
            panels.append(charts.roots(ma, "MA roots", inside="noninvertible", outside="invertible"))
        return figure_of(*panels)
