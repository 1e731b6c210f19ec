"""Searches in stages: a cheap objective sifts the starts, and the real one finishes the best few."""

import numpy as np

from ..compiling.jit import Matrix, Vector
from .optimise import Optima
from .starts import scattered

_MOST_FINALISTS = 5
_NEIGHBOURS = 8
#: Rough descents that end this close, in log-likelihood and in every coordinate, are in one basin.
_SAME_LOGLIK, _SAME_POINT = 0.02, 0.05
#: The real objective may overturn a lead of this many log-likelihood units, and this much per term.
_MARGIN, _MARGIN_PER_TERM = 10.0, 0.02


def finalists(rough: Optima, terms: int) -> Matrix:
    """Return the best point of each basin that could still win, best first."""
    order = np.argsort(rough.values, kind="stable")
    gaps = terms * (rough.values - rough.values[order[0]])
    kept = [order[0]]
    for i in order[1:]:
        if len(kept) == _MOST_FINALISTS or not gaps[i] < _MARGIN + _MARGIN_PER_TERM * terms:
            break
        near = np.abs(rough.points[kept] - rough.points[i]).max(axis=1) < _SAME_POINT
        if not np.any(near & (gaps[i] - gaps[kept] < _SAME_LOGLIK)):
            kept.append(i)
    return rough.points[kept]


def neighbours(point: Vector, moved: int, radius: float) -> Matrix:
    """Return the point, and others whose first `moved` entries differ from it by up to `radius`."""
    return point + radius * np.pad(scattered(_NEIGHBOURS, moved), ((1, 0), (0, len(point) - moved)))
