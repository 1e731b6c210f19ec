"""The verbs that every model shares: fit, fix, simulate."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, TypeVar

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

Result = TypeVar("Result", bound=Fit)


class Model(ABC, Generic[Result]):
    """A specification, apart from any data."""

    @property
    @abstractmethod
    def title(self) -> str:
        """The model and its order, such as "MARST(1,1)"."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The parameters."""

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
        return "".join(self.title.partition("(")[1:])

    @property
    def min_observations(self) -> int:
        return self._lost + max(MIN_TERMS, TERMS_PER_PARAMETER * len(self.names))

    def fit(
        self,
        y: ArrayLike,
        *,
        starts: Iterable[Params] | None = None,
        extra_starts: Iterable[Params] = (),
        max_iterations: int = MAX_ITERATIONS,
    ) -> Result:
        """Maximise the likelihood from a fixed design of starting points, and keep the distinct modes.

        `extra_starts` adds to the design. `starts` replaces it, which makes the search local.
        """
        likelihood = self._checked_likelihood(as_vector(y))
        points = [likelihood.to_point(self._ordered(start)) for start in (*(starts or ()), *extra_starts)]
        if starts is None:
            points = [*likelihood.starts(), *points]
        if not points:
            raise ValueError("starts is empty; leave it out to search from the default design")
        return self._best(likelihood, y, likelihood.search(np.array(points), max_iterations))

    def fix(self, y: ArrayLike, params: Params) -> Result:
        """Return the result at known parameters."""
        values = as_vector(y)
        require_length(values, self._lost + 1, self.title)
        likelihood = self._likelihood(values)
        point = likelihood.to_point(self._ordered(params))
        mode = Mode(point, likelihood.loglik(likelihood.objective(point)), True)
        return self._result(likelihood, _index_of(y), (mode,), False)

    def simulate(self, params: Params, nobs: int, seed: Seed = None) -> Vector:
        """Draw `nobs` observations, with start-up effects burnt off at both ends."""
        if nobs < 1:
            raise ValueError(f"nobs must be positive, not {nobs}")
        return self._simulate(self._ordered(params), nobs, np.random.default_rng(seed))

    def _checked_likelihood(self, values: Vector) -> Likelihood:
        require_length(values, self.min_observations, self.title)
        require_variation(values)
        return self._likelihood(values)

    def _best(self, likelihood: Likelihood, y: ArrayLike, optima: Optima) -> Result:
        modes = distinct_modes(likelihood, optima)
        if not modes:
            raise DataError(f"the likelihood of {self.title} is not finite at any starting point")
        return self._result(likelihood, _index_of(y), modes, True)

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


def _index_of(y: ArrayLike) -> "pd.Index | None":
    return y.index if isinstance(y, pd.Series) else None
