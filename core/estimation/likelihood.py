"""A model's likelihood on one series, in the coordinates of the search."""

from abc import ABC, abstractmethod

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..search.optimise import MAX_ITERATIONS, TOLERANCE, Optima, Search, evaluate, minimise
from .regressors import Regressors


class Likelihood(ABC):
    """The series is standardised; entry i of a point stands for the parameter `names[i]`."""

    #: The series as given.
    y: Vector
    #: What the series was divided by.
    scale: float
    #: The number of terms, and the position in `y` of the first one's residual.
    nobs: int
    first_residual: int
    names: tuple[str, ...]
    lower: Vector
    upper: Vector
    regressors: Regressors | None = None

    @abstractmethod
    def run(self, search: Search) -> None:
        """Drive the search with this likelihood's kernel."""

    @abstractmethod
    def starts(self) -> Matrix:
        """Return the fixed design of starting points."""

    @abstractmethod
    def to_params(self, point: Vector) -> Vector:
        """Return the natural parameters, on the series' own scale."""

    @abstractmethod
    def to_point(self, params: Vector) -> Vector:
        """Invert `to_params`. Raises ValueError for parameters outside the model."""

    @abstractmethod
    def residuals(self, point: Vector) -> Vector:
        """Return the errors, on the series' own scale."""

    def search(
        self, starts: Matrix, max_iterations: int = MAX_ITERATIONS, tolerance: float = TOLERANCE
    ) -> Optima:
        return minimise(self.run, starts, self.lower, self.upper, max_iterations, tolerance)

    def objective(self, point: Vector) -> float:
        return float(evaluate(self.run, point[None, :])[0][0])

    def loglik(self, objective: float) -> float:
        return float(-self.nobs * (objective + np.log(self.scale)))

    def on_bound(self, point: Vector) -> list[int]:
        """Return the entries of the point that the parameter space holds back."""
        return [int(i) for i in np.flatnonzero((point <= self.lower) | (point >= self.upper))]

    def without_errors(self) -> list[int]:
        """Return the entries whose estimates are not asymptotically normal."""
        return []

    def cautions(self, point: Vector) -> list[str]:
        """Return, as sentences, what is doubtful about an optimum at this point."""
        return []
