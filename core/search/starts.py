"""Starting points: the ways of sharing the Yule-Walker roots between lags and leads.

Second moments fix the roots of an autoregression but not the side of time on which each acts, so
every sharing may lie near a mode of its own.
"""

import functools
import itertools

import numpy as np

from ..compiling.jit import Matrix, Vector
from ..lags.polynomials import to_partials

_LARGEST_START = 0.98


def yule_walker_coefficients(y: Vector, order: int) -> Vector:
    centred = y - y.mean()
    covariances = np.array([centred[lag:] @ centred[: len(y) - lag] for lag in range(order + 1)])
    if order == 0 or covariances[0] == 0:
        return np.zeros(order)
    lags = np.arange(order)
    return np.linalg.solve(covariances[np.abs(lags[:, None] - lags)], covariances[1:]).astype(np.float64)


def shared_roots(y: Vector, r: int, s: int, most: int = 12) -> Matrix:
    """Return rows of partial autocorrelations, r for the lags and then s for the leads."""
    if r + s == 0:
        return np.empty((1, 0))
    companion = np.eye(r + s, k=-1)
    companion[0] = yule_walker_coefficients(y, r + s)
    roots = sorted(map(complex, np.linalg.eigvals(companion)), key=lambda z: (-round(abs(z), 9), z.imag))
    rows = {
        (
            *partials_of_roots([roots[i] for i in lags]),
            *partials_of_roots([z for i, z in enumerate(roots) if i not in lags]),
        ): 0
        for lags in _spread(r + s, r, most)
    }
    return np.array(list(rows))


def _spread(count: int, chosen: int, most: int) -> list[tuple[int, ...]]:
    """Return every choice of `chosen` among `count`, or `most` of them, evenly spread."""
    choices = list(itertools.combinations(range(count), chosen))
    if len(choices) <= most:
        return choices
    return [choices[round(i * (len(choices) - 1) / (most - 1))] for i in range(most)]


def partials_of_roots(inverse_roots: list[complex]) -> list[float]:
    """A complex root that was parted from its conjugate keeps its real part."""
    polynomial = [1 + 0j]
    for root in inverse_roots:
        kept = root if root.conjugate() in inverse_roots else root.real
        kept *= min(1.0, _LARGEST_START / max(abs(kept), _LARGEST_START))
        polynomial = [a - kept * b for a, b in zip([*polynomial, 0], [0, *polynomial], strict=True)]
    return [round(float(k), 8) for k in to_partials(np.array([-c.real for c in polynomial[1:]]))]


@functools.cache
def scattered(count: int, size: int) -> Matrix:
    """Return points that fill (-1, 1)^size evenly: Roberts' additive recurrence, which needs no seed."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (size + 1))
    points = 2 * ((0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, size + 1))) % 1) - 1
    points.flags.writeable = False
    return points
