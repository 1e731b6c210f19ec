"""The noninvertible ARMA model and its special cases (Lanne, Meitz and Saikkonen 2012; Nyholm 2019)."""

import functools
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..compiling.jit import Vector
from ..error_laws.base import ErrorLaw
from ..error_laws.laplace_gaussian import LaplaceLaw
from ..error_laws.stable.law import StableLaw
from ..error_laws.student import StudentT
from ..estimation.fit import Fit, Mode
from ..estimation.likelihood import Likelihood
from ..estimation.model import Model, Result, numbered, require_orders
from ..lags.arma_filter import Layout
from .arma_likelihood import ArmaLikelihood, simulate_arma

Errors = Literal["t", "stable", "laplace"]


@functools.cache
def error_law(errors: Errors, unit_variance: bool = False) -> ErrorLaw:
    if errors == "t":
        return StudentT(unit_variance)
    if errors == "stable":
        return StableLaw(located=unit_variance)
    if errors == "laplace":
        return LaplaceLaw()
    raise ValueError(f'errors must be "t", "stable" or "laplace", not {errors!r}')


class FilterModel(Model[Result]):
    """A model that is the ARMA filter with some of its polynomials, and an error law."""

    @property
    @abstractmethod
    def _layout(self) -> Layout: ...

    @property
    @abstractmethod
    def _law(self) -> ErrorLaw: ...

    @property
    def _lost(self) -> int:
        return self._layout.r + self._layout.s

    def _likelihood(self, y: Vector) -> ArmaLikelihood:
        return ArmaLikelihood(y, self._layout, self._law, self.names, self._regressors)

    def _simulate(self, params: Vector, nobs: int, rng: np.random.Generator) -> Vector:
        return simulate_arma(self._layout, self._law, params, nobs, rng, self._regressors)


@dataclass(frozen=True, eq=False)
class ArmaFit(Fit):
    """A noninvertible ARMA, all-pass or iid model on a series.

    Example:
        >>> from foreshock.core import AllPass
        >>> fit = AllPass(1).fix([1, -2, 0.5, 3], {"a1": 0.6, "sigma": 1, "nu": 5})
        >>> fit.a.tolist(), fit.b.tolist()
        ([0.6], [0.6])
    """

    _likelihood: ArmaLikelihood

    @property
    def a(self) -> Vector:
        """The autoregressive coefficients."""
        return self._values[self._likelihood.blocks[0]].copy()

    @property
    def b(self) -> Vector:
        """The moving-average coefficients, which equal `a` in an all-pass model."""
        return self.a if self._likelihood.layout.allpass else self._values[self._likelihood.blocks[3]].copy()

    @property
    def _free_arma(self) -> tuple[Vector, Vector] | None:
        return None if self._likelihood.layout.allpass else (self.a, self.b)


class _Noninvertible(FilterModel[ArmaFit]):
    errors: Errors

    @property
    def _law(self) -> ErrorLaw:
        return error_law(self.errors, unit_variance=True)

    @property
    def names(self) -> tuple[str, ...]:
        return numbered("a", self._layout.r) + numbered("b", self._layout.q) + self._law.names

    def _result(
        self, likelihood: Likelihood, index: "pd.Index | None", modes: tuple[Mode, ...], estimated: bool
    ) -> ArmaFit:
        assert isinstance(likelihood, ArmaLikelihood)
        return ArmaFit(
            f"{self.title}, {self._law.label} errors", self.spec, likelihood, index, modes, estimated
        )


@dataclass(frozen=True)
class NoninvertibleArma(_Noninvertible):
    """An ARMA model whose moving average looks ahead, for returns that may be predictable in a nonlinear way.

    The model is `a(B) y[t] = b(1/B) eps[t]`, with the roots of a and b outside the unit circle. It has no
    constant, so subtract the mean first. The likelihood is conditional on the first p observations.

    Args:
        p: The order of a.
        q: The order of b.
        errors: The law of eps: "t", "stable" or "laplace". With "t", sigma is the errors' standard
            deviation and nu exceeds 2.

    References:
        Lanne, Meitz and Saikkonen (2012); Nyholm (2019).

    Example:
        >>> from foreshock.core import NoninvertibleArma
        >>> model = NoninvertibleArma(1, 1)
        >>> y = model.simulate({"a1": 0.8, "b1": 0.4, "sigma": 1, "nu": 4}, 1000, seed=1)
        >>> model.fit(y).params[["a1", "b1"]].round(1).to_dict()
        {'a1': 0.8, 'b1': 0.4}
    """

    p: int = 1
    q: int = 1
    errors: Errors = "t"

    def __post_init__(self) -> None:
        require_orders(p=self.p, q=self.q)

    @property
    def title(self) -> str:
        return f"Noninvertible ARMA({self.p},{self.q})"

    @property
    def _layout(self) -> Layout:
        return Layout(r=int(self.p), q=int(self.q))


@dataclass(frozen=True)
class AllPass(_Noninvertible):
    """A series without autocorrelation that is still predictable, unless its errors are Gaussian.

    The model is `a(B) y[t] = a(1/B) eps[t]`: the noninvertible ARMA with b equal to a.

    Args:
        p: The order of a.
        errors: The law of eps: "t", "stable" or "laplace".

    References:
        Breidt, Davis and Trindade (2001); Lanne, Meitz and Saikkonen (2012).

    Example:
        >>> from foreshock.core import AllPass
        >>> y = AllPass(1).simulate({"a1": 0.6, "sigma": 1, "nu": 4}, 1000, seed=1)
        >>> print(AllPass(1).fit(y).a.round(1))
        [0.6]
    """

    p: int = 1
    errors: Errors = "t"

    def __post_init__(self) -> None:
        require_orders(p=self.p)

    @property
    def title(self) -> str:
        return f"All-pass({self.p})"

    @property
    def _layout(self) -> Layout:
        return Layout(r=int(self.p), allpass=True)


@dataclass(frozen=True)
class Iid(_Noninvertible):
    """Independent values from one law, `y[t] = eps[t]`: a series with nothing to predict.

    Args:
        errors: The law of eps: "t", "stable" or "laplace". Only the stable law has a location, mu.

    Example:
        >>> from foreshock.core import Iid
        >>> y = Iid().simulate({"sigma": 2, "nu": 5}, 5000, seed=1)
        >>> Iid().fit(y).params.round().to_dict()
        {'sigma': 2.0, 'nu': 5.0}
    """

    errors: Errors = "t"

    @property
    def title(self) -> str:
        return "IID(0)"

    @property
    def _layout(self) -> Layout:
        return Layout()
