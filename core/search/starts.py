"""Starting points: the ways of sharing the Yule-Walker roots between lags and leads.

Second moments fix the roots of an autoregression but not the side of time on which each acts, so
every sharing may lie near a mode of its own.
"""

import functools
import itertools

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Matrix, Vector, kernel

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
    rows = _shared_partials(np.array(roots)[_sharings(r, s, most)], r)
    return np.array(list(dict.fromkeys(map(tuple, rows.tolist()))))


@functools.cache
def _sharings(r: int, s: int, most: int) -> Indices:
    """Return rows with r positions and then the other s: every such choice, or `most`, evenly spread."""
    choices = list(itertools.combinations(range(r + s), r))
    if len(choices) > most:
        choices = [choices[round(i * (len(choices) - 1) / (most - 1))] for i in range(most)]
    return np.array([[*lags, *(i for i in range(r + s) if i not in lags)] for lags in choices])


def partials_of_roots(inverse_roots: list[complex]) -> list[float]:
    """A complex root that was parted from its conjugate keeps its real part."""
    return list(_shared_partials(np.array([inverse_roots], dtype=np.complex128), 0)[0].tolist())


def _shared_partials(inverse_roots: NDArray[np.complex128], r: int) -> Matrix:
    partials = np.empty(inverse_roots.shape)
    _fill_partials(inverse_roots, r, np.empty(inverse_roots.shape[1] + 1, dtype=np.complex128), partials)
    return partials.round(8)


@kernel
def _fill_partials(
    inverse_roots: NDArray[np.complex128], r: int, polynomial: NDArray[np.complex128], partials: Matrix
) -> None:
    """In each row, the first r roots make one polynomial and the others a second."""
    for row in range(len(partials)):
        for first, last in ((0, r), (r, partials.shape[1])):
            roots, out = inverse_roots[row, first:last], partials[row, first:last]
            polynomial[0] = 1.0
            for i, root in enumerate(roots):
                paired = False
                for other in roots:
                    paired |= other == root.conjugate()
                kept = root if paired else complex(root.real)
                kept *= _LARGEST_START / abs(kept) if abs(kept) > _LARGEST_START else 1.0
                polynomial[i + 1] = 0.0
                for j in range(i + 1, 0, -1):
                    polynomial[j] -= kept * polynomial[j - 1]
            for i in range(len(out)):
                out[i] = -polynomial[i + 1].real
            # The Durbin-Levinson recursion, backwards.
            for order in range(len(out) - 1, 0, -1):
                partial = out[order]
                for j in range((order + 1) // 2):
                    low, high = out[j], out[order - 1 - j]
                    out[j] = (low + partial * high) / (1 - partial * partial)
                    out[order - 1 - j] = (high + partial * low) / (1 - partial * partial)


@functools.cache
def scattered(count: int, size: int) -> Matrix:
    """Return points that fill (-1, 1)^size evenly: Roberts' additive recurrence, which needs no seed."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (size + 1))
    points = 2 * ((0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, size + 1))) % 1) - 1
    points.flags.writeable = False
    return points
