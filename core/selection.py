"""Choosing the numbers of lags and leads."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .jit import Vector
from .likelihood import Likelihood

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
    """All candidates, scored on the same dates."""

    candidates: tuple[Candidate, ...]

    @property
    def order(self) -> Order:
        """The (r, s) with the lowest BIC."""
        best = min(self.candidates, key=lambda candidate: candidate.bic)
        return best.r, best.s

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.candidates).set_index(["r", "s"])


def select_order(
    likelihood_of: Callable[[int, int], Likelihood], max_order: Order, first_lag: int
) -> Selection:
    """Fit every order up to `max_order`, each also from the optima with one lag or one lead fewer.

    `first_lag` is where the lags stand in a point; the leads follow them.
    """
    best: dict[Order, Vector] = {}
    candidates = []
    for r, s in itertools.product(range(max_order[0] + 1), range(max_order[1] + 1)):
        likelihood = likelihood_of(r, s)
        smaller = {(r - 1, s): first_lag + r - 1, (r, s - 1): first_lag + r + s - 1}
        nested = [np.insert(best[order], place, 0.0) for order, place in smaller.items() if order in best]
        rough = likelihood.search(np.vstack([likelihood.starts(), *nested]), tolerance=_ROUGH_TOLERANCE)
        optima = likelihood.search(rough.points[np.argsort(rough.values, kind="stable")[:_FINALISTS]])
        winner = optima.best_first()[0]
        best[r, s], loglik = optima.points[winner], likelihood.loglik(optima.values[winner])
        size, nobs = len(likelihood.names), likelihood.nobs
        aic, bic = -2 * loglik + 2 * size, -2 * loglik + math.log(nobs) * size
        candidates.append(Candidate(r, s, nobs, loglik, aic, bic, bool(optima.converged[winner])))
    return Selection(tuple(candidates))
