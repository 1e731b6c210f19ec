"""The verbs that every model shares: fit, fix, simulate."""

import copy
import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..compiling.jit import Vector
from ..errors import DataError
from ..inputs import MIN_TERMS, TERMS_PER_PARAMETER, as_vector, require_length, require_variation
from ..inputs import Params as Params
from ..inputs import Seed as Seed
from ..search.optimise import MAX_ITERATIONS, Optima
from .fit import Fit, Mode, distinct_modes
from .likelihood import Likelihood
from .regressors import Regressors

Result = TypeVar("Result", bound=Fit)


class Model(ABC, Generic[Result]):
    """A model apart from any data. Every such class offers `fit`, `fix` and `simulate`."""

    _takes_regressors = False
    #: Set on the copy of a model that serves one call with `x`.
    _regressors: Regressors | None = None

    @property
    @abstractmethod
    def title(self) -> str:
        """The model and its order, such as "MARST(1,1)"."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The names of the parameters, without those of any regressors."""

    @property
    @abstractmethod
    def _lost(self) -> int:
        """How many more observations there are than terms in the likelihood."""

    @abstractmethod
    def _likelihood(self, y: Vector) -> Likelihood: ...

    @abstractmethod
    def _result(
        self, likelihood: Likelihood, index: "pd.Index | None", modes: tuple[Mode, ...], estimated: bool
    ) -> Result: ...

    @abstractmethod
    def _simulate(self, params: Vector, nobs: int, rng: np.random.Generator) -> Vector: ...

    @property
    def spec(self) -> str:
        """The order alone, such as "(1,1)"."""
        return "".join(self.title.partition("(")[1:])

    @property
    def min_observations(self) -> int:
        """The length of the shortest series that `fit` accepts."""
        return self._lost + max(MIN_TERMS, TERMS_PER_PARAMETER * len(self.names))

    def fit(
        self,
        y: ArrayLike,
        *,
        x: ArrayLike | None = None,
        starts: Iterable[Params] | None = None,
        extra_starts: Iterable[Params] = (),
        max_iterations: int = MAX_ITERATIONS,
    ) -> Result:
        """Estimate the parameters by maximum likelihood, searching from many starting points.

        Args:
            y: The series, oldest first.
            x: Regressors, for `Mar` and `Marst` only, with a row for each value of y. The columns of a
                DataFrame name the coefficients, and those of an array are called x1, x2 and so on.
            starts: Parameters to start from in place of the usual points. The search is then local.
            extra_starts: Parameters to start from as well as the usual points.
            max_iterations: The most steps that the search takes from one starting point.

        Returns:
            The fit at the highest peak of the likelihood. Its `modes` holds the other peaks.

        Raises:
            DataError: The series is too short, constant or not finite, its dates do not rise, or the rows
                of x do not line up with it.
        """
        values = as_vector(y)
        model = self._given(x, len(values), index_of(y))
        likelihood = model._checked_likelihood(values)
        points = [likelihood.to_point(model._ordered(start)) for start in (*(starts or ()), *extra_starts)]
        if starts is None:
            points = [*likelihood.starts(), *points]
        if starts is None and (effects := model._effect_names):
            # From the optimum without the regressors too, so that they never lower the likelihood.
            without = self.fit(values, max_iterations=max_iterations)._point
            points.append(np.insert(without, model.names.index(effects[0]), np.zeros(len(effects))))
        if not points:
            raise ValueError("starts is empty; leave it out to search from the default design")
        return self._best(likelihood, y, likelihood.search(np.array(points), max_iterations))

    def fix(self, y: ArrayLike, params: Params, *, x: ArrayLike | None = None) -> Result:
        """Apply the model to a series at parameters that you give, without estimating anything.

        Args:
            y: The series, oldest first.
            params: A value for each of `names`, and for each column of x.
            x: Regressors, as in `fit`.

        Returns:
            The same kind of result as `fit` gives, but without standard errors.
        """
        values = as_vector(y)
        require_length(values, self._lost + 1, self.title)
        model = self._given(x, len(values), index_of(y))
        likelihood = model._likelihood(values)
        point = likelihood.to_point(model._ordered(params))
        mode = Mode(point, likelihood.loglik(likelihood.objective(point)), True)
        return self._result(likelihood, index_of(y), (mode,), False)

    def simulate(self, params: Params, nobs: int, seed: Seed = None, *, x: ArrayLike | None = None) -> Vector:
        """Draw a series from the model. Extra values are drawn and dropped at both ends, so no start shows.

        Args:
            params: A value for each of `names`, and for each column of x.
            nobs: The number of values.
            seed: A number or a NumPy generator that fixes the random draws.
            x: Regressors with `nobs` rows, as in `fit`.

        Returns:
            An array of `nobs` values.
        """
        if nobs < 1:
            raise ValueError(f"nobs must be positive, not {nobs}")
        model = self._given(x, nobs)
        return model._simulate(model._ordered(params), nobs, np.random.default_rng(seed))

    @property
    def _effect_names(self) -> tuple[str, ...]:
        return () if self._regressors is None else self._regressors.names

    def _given(self, x: ArrayLike | None, rows: int, labels: "pd.Index | None" = None) -> Self:
        if x is not None and not self._takes_regressors:
            raise ValueError(f"{self.title} takes no regressors: only Mar and Marst do, so leave x out")
        return self._with(None if x is None else Regressors.of(x, rows, labels))

    def _with(self, regressors: Regressors | None) -> Self:
        if regressors is None:
            return self
        model = copy.copy(self)
        vars(model)["_regressors"] = regressors
        return model

    def _checked_likelihood(self, values: Vector) -> Likelihood:
        require_length(values, self.min_observations, self.title)
        require_variation(values)
        likelihood = self._likelihood(values)
        if self._regressors is not None:
            first = likelihood.first_residual
            self._regressors.rows(first, first + likelihood.nobs).require_independence()
        return likelihood

    def _best(self, likelihood: Likelihood, y: ArrayLike, optima: Optima) -> Result:
        modes = distinct_modes(likelihood, optima)
        if not modes:
            raise DataError(f"the likelihood of {self.title} is not finite at any starting point")
        return self._result(likelihood, index_of(y), modes, True)

    def _ordered(self, params: Params) -> Vector:
        given = {str(name): float(value) for name, value in params.items()}
        names = self.names
        if set(given) != set(names):
            raise ValueError(f"{self.title} takes {', '.join(names)}, but was given {', '.join(given)}")
        values = np.array([given[name] for name in names])
        if not np.isfinite(values).all():
            raise ValueError(f"the parameters must be finite, but are {given}")
        return values


@functools.cache
def numbered(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{i + 1}" for i in range(count))


def require_orders(**orders: int) -> None:
    for name, order in orders.items():
        if not isinstance(order, int | np.integer) or order < 0:
            raise ValueError(f"{name} must be a whole number from 0 up, not {order!r}")


def index_of(y: ArrayLike) -> "pd.Index | None":
    return y.index if isinstance(y, pd.Series) else None
