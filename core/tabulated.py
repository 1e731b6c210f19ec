"""A law given by its density and distribution function on a grid."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .jit import Vector, bare_kernel


class Tabulated:
    """Between grid points the distribution function is a monotone cubic; outside it is 0 or 1."""

    def __init__(self, grid: Vector, density: Vector, masses: Vector) -> None:
        """`masses` lie between neighbouring grid points, and are scaled with `density` to sum to 1."""
        total = masses.sum()
        if not (np.isfinite(total) and total > 0):
            raise ArithmeticError("the predictive density has no finite mass")
        self._grid, self._widths, self._masses = grid, np.diff(grid), masses / total
        self._below = np.concatenate(([0.0], np.cumsum(self._masses)))
        # A cubic is monotone while its end slopes stay within three times the mean slope.
        self._left = np.minimum(density[:-1] * self._widths / total, 3 * self._masses)
        self._right = np.minimum(density[1:] * self._widths / total, 3 * self._masses)

    def pdf(self, x: ArrayLike) -> Vector:
        cell, t = self._locate(x)
        density = self._slope(cell, np.clip(t, 0, 1)) / self._widths[cell]
        return np.asarray(np.where((t < 0) | (t > 1), 0.0, np.maximum(density, 0)))[()]

    def cdf(self, x: ArrayLike) -> Vector:
        cell, t = self._locate(x)
        return np.asarray(np.minimum(self._below[cell] + self._rise(cell, np.clip(t, 0, 1)), 1.0))[()]

    def quantile(self, probability: ArrayLike) -> Vector:
        wanted = np.asarray(probability, dtype=np.float64)
        if not ((wanted > 0) & (wanted < 1)).all():
            raise ValueError(f"a probability must lie strictly between 0 and 1, not {probability}")
        cell = np.minimum(np.searchsorted(self._below, wanted) - 1, len(self._masses) - 1)
        rise = wanted - self._below[cell]
        t = np.clip(rise / np.maximum(self._masses[cell], 1e-300), 0, 1)
        for _ in range(_NEWTON_STEPS):
            slope = np.maximum(self._slope(cell, t), 0.1 * self._masses[cell] + 1e-300)
            t = np.clip(t - (self._rise(cell, t) - rise) / slope, 0, 1)
        return np.asarray(self._grid[cell] + t * self._widths[cell])[()]

    def _locate(self, x: ArrayLike) -> tuple[np.ndarray, Vector]:
        points = np.asarray(x, dtype=np.float64)
        cell = np.clip(np.searchsorted(self._grid, points) - 1, 0, len(self._masses) - 1)
        return cell, (points - self._grid[cell]) / self._widths[cell]

    def _rise(self, cell: np.ndarray, t: Vector) -> Vector:
        ends = (1 - t) * ((1 - t) * self._left[cell] - t * self._right[cell])
        return np.asarray(t * (t * (3 - 2 * t) * self._masses[cell] + ends))

    def _slope(self, cell: np.ndarray, t: Vector) -> Vector:
        ends = (1 - t) * (1 - 3 * t) * self._left[cell] + t * (3 * t - 2) * self._right[cell]
        return np.asarray(6 * t * (1 - t) * self._masses[cell] + ends)


_NEWTON_STEPS = 5
#: A cell is halved while the trapezoid rule misses its mass by more than this.
_CELL_TOLERANCE = 1e-4
_MAX_HALVINGS = 30
_FIRST_PROBABILITIES = 1 / (1 + np.exp(-np.linspace(-8, 8, 48)))

# The normal law is read from a table, which is five times faster than erf and good to 1e-8.
_REACH, _PER_UNIT = 6.5, 128
_Z = np.arange(-_REACH * _PER_UNIT, _REACH * _PER_UNIT + 1) / _PER_UNIT
_NORMAL_CDF = np.array([math.erfc(-z / math.sqrt(2)) / 2 for z in _Z])
_NORMAL_PDF = np.exp(-(_Z**2) / 2) / math.sqrt(2 * math.pi)


def normal_mixture(means: ArrayLike, sds: ArrayLike, weights: ArrayLike = 1.0) -> Tabulated:
    """Tabulate a mixture of normal laws, on a grid that is refined until every mode is resolved."""
    mean, sd, weight = np.array(np.broadcast_arrays(means, sds, weights), dtype=np.float64)
    kept = weight > 1e-10 * weight.max()
    mean, sd, weight = mean[kept], sd[kept], weight[kept] / weight[kept].sum()

    def tabulate(points: Vector) -> np.ndarray:
        table = np.array([points, np.zeros_like(points), np.zeros_like(points)])
        _add_normals(mean, sd, weight, table[0], table[1], table[2])
        return table

    table = tabulate(_first_grid(mean, sd, weight))
    for _ in range(_MAX_HALVINGS):
        grid, density, below = table
        miss = np.abs(np.diff(below) - np.diff(grid) * (density[1:] + density[:-1]) / 2)
        middles = (grid[1:] + grid[:-1]) / 2
        coarse = np.flatnonzero((miss > _CELL_TOLERANCE) & (middles > grid[:-1]) & (middles < grid[1:]))
        if len(coarse) == 0:
            break
        table = np.insert(table, coarse + 1, tabulate(middles[coarse]), axis=1)
    return Tabulated(table[0], table[1], np.maximum(np.diff(table[2]), 0))


def _first_grid(mean: Vector, sd: Vector, weight: Vector) -> Vector:
    """Return rough quantiles, from one point of each component, and points out to the mixture's ends."""
    points = mean + sd * np.resize([-1.6, 0.3, 0.9, -0.3, 1.6, -0.9], len(mean))
    order = np.argsort(points)
    inner = np.interp(_FIRST_PROBABILITIES, np.cumsum(weight[order]), points[order])
    outwards = np.geomspace(1e-4, 1, 16)
    left = inner[0] - (inner[0] - (mean - _REACH * sd).min()) * outwards
    right = inner[-1] + ((mean + _REACH * sd).max() - inner[-1]) * outwards
    return np.unique(np.concatenate((left, inner, right)))


@bare_kernel
def _add_normals(
    mean: Vector, sd: Vector, weight: Vector, grid: Vector, density: Vector, below: Vector
) -> None:
    for i in range(len(mean)):
        centre, precision, share = mean[i], 1.0 / sd[i], weight[i]
        for g in range(len(grid)):
            z = (grid[g] - centre) * precision
            if z >= _REACH:
                below[g] += share
            elif z > -_REACH:
                node = np.uint64((z + _REACH) * _PER_UNIT + 0.5)
                near = _Z[node]
                step, height = z - near, share * _NORMAL_PDF[node]
                density[g] += height * precision * (1.0 - step * (near - 0.5 * step * (near * near - 1.0)))
                below[g] += share * _NORMAL_CDF[node] + height * step * (1.0 - 0.5 * near * step)
