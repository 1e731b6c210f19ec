"""Choosing the numbers of lags and leads."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..compiling.jit import Vector
from ..inputs import as_vector, require_length
from .model import Model, index_of

Order = tuple[int, int]

#: Every start is followed to this tolerance, and the best few of them to the end.
_ROUGH_TOLERANCE, _FINALISTS = 1e-6, 3


class Candidate(NamedTuple):
    r: int
    s: int
    nobs: int
    loglik: float
    aic: float
    bic: float
    converged: bool


@dataclass(frozen=True)
class Selection:
    """The scores of all orders that `select` tried, on the same dates.

    Attributes:
        candidates: For each order, `r`, `s`, `nobs`, `loglik`, `aic`, `bic` and `converged`.

    Example:
        >>> from foreshock.core import Mar
        >>> y = Mar(0, 1).simulate({"const": 0, "psi1": 0.8, "sigma": 1, "nu": 3}, 300, seed=1)
        >>> selection = Mar.select(y, max_order=(1, 1))
        >>> selection.order, len(selection.table)
        ((0, 1), 4)
    """

    candidates: tuple[Candidate, ...]

    @property
    def order(self) -> Order:
        """The (r, s) with the lowest BIC."""
        best = min(self.candidates, key=lambda candidate: candidate.bic)
        return best.r, best.s

    @property
    def table(self) -> pd.DataFrame:
        """The candidates as a DataFrame, indexed by r and s."""
        return pd.DataFrame(self.candidates).set_index(["r", "s"])


def select_order(
    family: Callable[[int, int], Model[Any]],
    y: ArrayLike,
    max_order: Order,
    unused: Callable[[int, int], tuple[int, int]],
    first_lag: int,
    x: ArrayLike | None = None,
) -> Selection:
    """Fit every order up to `max_order`, each also from the optima with one lag or one lead fewer.

    For so many lags and leads fewer than the most, `unused` gives the observations to drop at each end,
    so that all are scored on the same dates. `first_lag` is where the lags, then the leads, stand in a point.
    """
    values = as_vector(y)
    largest = family(*max_order)._given(x, len(values), index_of(y))
    require_length(values, largest.min_observations, f"choosing among orders up to {largest.title}")
    best: dict[Order, Vector] = {}
    candidates = []
    for r, s in itertools.product(range(max_order[0] + 1), range(max_order[1] + 1)):
        first, last = unused(max_order[0] - r, max_order[1] - s)
        regressors = largest._regressors and largest._regressors.rows(first, len(values) - last)
        likelihood = family(r, s)._with(regressors)._checked_likelihood(values[first : len(values) - last])
        smaller = {(r - 1, s): first_lag + r - 1, (r, s - 1): first_lag + r + s - 1}
        nested = [_with_zero(best[order], place) for order, place in smaller.items() if order in best]
        rough = likelihood.search(np.vstack([likelihood.starts(), *nested]), tolerance=_ROUGH_TOLERANCE)
        optima = likelihood.search(rough.points[np.argsort(rough.values, kind="stable")[:_FINALISTS]])
        winner = optima.best_first()[0]
        best[r, s], loglik = optima.points[winner], likelihood.loglik(optima.values[winner])
        size, nobs = len(likelihood.names), likelihood.nobs
        aic, bic = -2 * loglik + 2 * size, -2 * loglik + math.log(nobs) * size
        candidates.append(Candidate(r, s, nobs, loglik, aic, bic, bool(optima.converged[winner])))
    return Selection(tuple(candidates))


def _with_zero(point: Vector, place: int) -> Vector:
    return np.concatenate((point[:place], [0.0], point[place:]))
