"""What an ARMA likelihood needs of its error law."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..lags.arma_filter import Layout
from ..search.optimise import Optima, Search, minimise


class ErrorSource(Protocol):
    """All that a simulation needs of a law."""

    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector: ...


class ErrorLaw(ABC):
    """The law's parameters are the last entries of a point, for errors divided by `scale`."""

    label: str
    names: tuple[str, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    #: Whether the ARMA coefficients are asymptotically normal, so that the Hessian gives their errors.
    regular = True
    #: Whether this is a quasi-likelihood, whose curvature says nothing about any estimate's error.
    quasi = False

    @abstractmethod
    def run(self, search: Search, y: Vector, layout: Layout) -> None:
        """Drive the search with the ARMA filter and this law's objective."""

    @abstractmethod
    def start(self, residuals: Vector) -> Vector:
        """Return the law's entries of a starting point."""

    @abstractmethod
    def to_params(self, entries: Vector, scale: float) -> Vector: ...

    @abstractmethod
    def to_entries(self, params: Vector, scale: float) -> Vector:
        """Invert `to_params`. Raises ValueError for parameters outside the law."""

    @abstractmethod
    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector: ...

    def search(
        self, y: Vector, layout: Layout, starts: Matrix, box: tuple[Vector, Vector], limits: tuple[int, float]
    ) -> Optima:
        """Descend from the starts; `limits` are the iterations and the tolerance."""
        return minimise(lambda search: self.run(search, y, layout), starts, *box, *limits)

    def cautions(self, entries: Vector) -> list[str]:
        return []
