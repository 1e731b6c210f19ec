"""An ARMA model at one split of its roots, on a series padded with zeros (Wu 2011, §2)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..compiling.jit import Vector
from ..error_laws.base import ErrorLaw
from ..error_laws.laplace_gaussian import GaussianLaw, LaplaceLaw
from ..estimation.fit import Fit, Mode
from ..estimation.likelihood import Likelihood
from ..estimation.model import numbered, require_orders
from ..lags.arma_filter import Layout
from ..lags.roots import coefficients, conventional
from ..models.arma import FilterModel
from ..models.arma_likelihood import ArmaLikelihood

_POLYNOMIALS = ("phi", "psi", "theta", "vartheta")


@dataclass(frozen=True, eq=False)
class GeneralArmaFit(Fit):
    """A general ARMA model on a series. Its residuals leave out the terms that reach into the padding.

    Example:
        >>> from foreshock.core import GeneralArma
        >>> fit = GeneralArma(noncausal=1).fix([1, 2, 4, 0], {"psi1": 0.5, "sigma": 1})
        >>> fit.conventional.to_dict(), round(fit.objective, 6)
        ({'ar1': 2.0}, 4.5)
    """

    @property
    def objective(self) -> float:
        """The sum of absolute residuals, or of their squares under Gaussian errors, padding included."""
        likelihood = self._likelihood
        assert isinstance(likelihood, _PaddedLikelihood)
        power = 1 if isinstance(likelihood.law, LaplaceLaw) else 2
        return float(np.sum(np.abs(likelihood.terms(self._point)) ** power))

    @property
    def polynomials(self) -> tuple[Vector, ...]:
        """The coefficients of phi, psi, theta and vartheta."""
        return tuple(coefficients(self.params, name) for name in _POLYNOMIALS)

    @property
    def conventional(self) -> "pd.Series[float]":
        """The coefficients of y[t] = ar1 y[t−1] + … + z[t] + ma1 z[t−1] + …, with roots on both sides."""
        phi, psi, theta, vartheta = self.polynomials
        ar, ma = conventional(phi, psi), -conventional(theta, vartheta)
        return pd.Series([*ar, *ma], index=numbered("ar", len(ar)) + numbered("ma", len(ma)), dtype=float)


@dataclass(frozen=True)
class GeneralArma(FilterModel[GeneralArmaFit]):
    """An ARMA model with a given number of roots on each side of the unit circle. `Lad` tries every split.

    The model is `phi(B) psi(1/B) y[t] = theta(B) vartheta(1/B) eps[t]`, where each polynomial is
    1 − c₁z − … with its roots outside the circle. In this form Wu's weight on the residuals is absorbed.
    The series is padded with zeros and there is no constant, so centre it first.

    Args:
        causal: The order of phi.
        noncausal: The order of psi.
        invertible: The order of theta.
        noninvertible: The order of vartheta.
        errors: "laplace" gives least absolute deviations, and "gaussian" least squares.

    References:
        Wu (2011), section 2.

    Example:
        >>> from foreshock.core import GeneralArma
        >>> model = GeneralArma(noncausal=1)
        >>> y = model.simulate({"psi1": 0.5, "sigma": 1}, 1000, seed=1)
        >>> print(model.fit(y).params["psi1"].round(1))
        0.5
    """

    causal: int = 0
    noncausal: int = 0
    invertible: int = 0
    noninvertible: int = 0
    errors: Literal["laplace", "gaussian"] = "laplace"

    def __post_init__(self) -> None:
        require_orders(
            causal=self.causal,
            noncausal=self.noncausal,
            invertible=self.invertible,
            noninvertible=self.noninvertible,
        )
        if self.errors not in ("laplace", "gaussian"):
            raise ValueError(f'errors must be "laplace" or "gaussian", not {self.errors!r}')

    @property
    def title(self) -> str:
        return f"General ARMA({self.causal},{self.noncausal},{self.invertible},{self.noninvertible})"

    @property
    def names(self) -> tuple[str, ...]:
        orders = zip(_POLYNOMIALS, self._layout[:4], strict=True)
        return sum((numbered(name, order) for name, order in orders), ()) + self._law.names

    @property
    def _layout(self) -> Layout:
        return Layout(int(self.causal), int(self.noncausal), int(self.invertible), int(self.noninvertible))

    @property
    def _law(self) -> ErrorLaw:
        law = LaplaceLaw if self.errors == "laplace" else GaussianLaw
        return law(skipped=(self.noninvertible, self.invertible))

    def _likelihood(self, y: Vector) -> ArmaLikelihood:
        return _PaddedLikelihood(y, self._layout, self._law, self.names)

    def _result(
        self, likelihood: Likelihood, index: "pd.Index | None", modes: tuple[Mode, ...], estimated: bool
    ) -> GeneralArmaFit:
        method = "least absolute deviations" if self.errors == "laplace" else "least squares"
        return GeneralArmaFit(f"{self.title} by {method}", self.spec, likelihood, index, modes, estimated)


class _PaddedLikelihood(ArmaLikelihood):
    """The sum has Wu's n + p − q terms, where p and q are the whole AR and MA orders."""

    def __init__(self, y: Vector, layout: Layout, law: ErrorLaw, names: tuple[str, ...]) -> None:
        super().__init__(y, layout, law, names)
        self.padding = layout.r + layout.s
        self.standardised = np.pad(self.standardised, self.padding)
        self.nobs = len(y) + self.padding - layout.p - layout.q

    def terms(self, point: Vector) -> Vector:
        return super().residuals(point)[self.layout.q :][: self.nobs]

    def residuals(self, point: Vector) -> Vector:
        return super().residuals(point)[self.padding : len(self.y)]
