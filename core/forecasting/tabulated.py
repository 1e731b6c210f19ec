"""A law given by its density and distribution function on a grid."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.jit import Matrix, Vector, kernel

_PDF, _CDF, _QUANTILE = range(3)
#: The rows that describe the cells. The last two are the density at each end times the width.
_START, _WIDTH, _BELOW, _MASS, _LEFT, _RIGHT = range(6)
_BISECTIONS = 45


class Tabulated:
    """Between grid points the distribution function is a monotone cubic; outside it is 0 or 1."""

    def __init__(self, grid: Vector, density: Vector, masses: Vector) -> None:
        """`masses` lie between neighbouring grid points, and are scaled with `density` to sum to 1."""
        total = masses.sum()
        if not (np.isfinite(total) and total > 0):
            raise ArithmeticError("the predictive density has no finite mass")
        widths, masses = np.diff(grid), masses / total
        self._cells = np.array(
            [
                grid[:-1],
                widths,
                np.concatenate(([0.0], np.cumsum(masses[:-1]))),
                masses,
                # A cubic is monotone while its end slopes stay within three times the mean slope.
                np.minimum(density[:-1] * widths / total, 3 * masses),
                np.minimum(density[1:] * widths / total, 3 * masses),
            ]
        )

    def pdf(self, x: ArrayLike) -> Vector:
        return self._look_up(_PDF, x)

    def cdf(self, x: ArrayLike) -> Vector:
        return self._look_up(_CDF, x)

    def quantile(self, probability: ArrayLike) -> Vector:
        wanted = np.asarray(probability, dtype=np.float64)
        if not ((wanted > 0) & (wanted < 1)).all():
            raise ValueError(f"a probability must lie strictly between 0 and 1, not {wanted}")
        return self._look_up(_QUANTILE, wanted)

    def _look_up(self, function: int, arguments: ArrayLike) -> Vector:
        values = np.array(arguments, dtype=np.float64, order="C")
        _look_up(self._cells, function, values.reshape(-1))
        return values[()]


@kernel
def _look_up(cells: Matrix, function: int, values: Vector) -> None:
    """Replace each value by the function of it."""
    edges = cells[_BELOW if function == _QUANTILE else _START]
    for i in range(len(values)):
        cell, high = 0, len(edges)
        while high - cell > 1:
            middle = (cell + high) // 2
            cell, high = (middle, high) if edges[middle] < values[i] else (cell, middle)
        start, width, below = cells[_START, cell], cells[_WIDTH, cell], cells[_BELOW, cell]
        # At the share t of its width, the cell has added t (c1 + t (c2 + t c3)).
        mass, c1, right = cells[_MASS, cell], cells[_LEFT, cell], cells[_RIGHT, cell]
        c2, c3 = 3 * mass - 2 * c1 - right, c1 + right - 2 * mass
        if function == _QUANTILE:
            t = step = 0.5
            for _ in range(_BISECTIONS):
                step *= 0.5
                t += step if t * (c1 + t * (c2 + t * c3)) < values[i] - below else -step
            values[i] = start + t * width
            continue
        t = (values[i] - start) / width
        if t < 0.0 or t > 1.0:
            values[i] = below + mass if function == _CDF and t > 1.0 else 0.0
        elif function == _CDF:
            values[i] = below + t * (c1 + t * (c2 + t * c3))
        else:
            values[i] = (c1 + t * (2 * c2 + 3 * t * c3)) / width
        if values[i] < 0.0 or (function == _CDF and values[i] > 1.0 - 1e-15):
            values[i] = 0.0 if values[i] < 0.0 else 1.0


#: A cell is halved while the trapezoid rule misses its mass by more than this.
_CELL_TOLERANCE = 5e-5
#: Or while its width times the density's change exceeds this: on a flank the rule can be right by chance.
_STEEPEST = 0.004
_MAX_HALVINGS = 30
_FIRST_PROBABILITIES = 1 / (1 + np.exp(-np.linspace(-8, 8, 48)))
_TYPICAL_Z = np.array([-1.6, 0.3, 0.9, -0.3, 1.6, -0.9])
#: So many of the heaviest components get a point on their peak, lest a narrow one hide within a cell.
_OWN_POINTS = 5
_OUTWARDS = np.geomspace(1e-4, 1, 16)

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
        widths, middles = grid[1:] - grid[:-1], (grid[1:] + grid[:-1]) / 2
        miss = np.abs(below[1:] - below[:-1] - widths * (density[1:] + density[:-1]) / 2)
        rough = (miss > _CELL_TOLERANCE) | (widths * np.abs(density[1:] - density[:-1]) > _STEEPEST)
        coarse = np.flatnonzero(rough & (middles > grid[:-1]) & (middles < grid[1:]))
        if len(coarse) == 0:
            break
        table = np.insert(table, coarse + 1, tabulate(middles[coarse]), axis=1)
    return Tabulated(table[0], table[1], np.maximum(np.diff(table[2]), 0))


def _first_grid(mean: Vector, sd: Vector, weight: Vector) -> Vector:
    """Return rough quantiles, from one point of each component, and points out to the mixture's ends."""
    points = mean + sd * np.tile(_TYPICAL_Z, len(mean) // len(_TYPICAL_Z) + 1)[: len(mean)]
    order = np.argsort(points)
    inner = np.interp(_FIRST_PROBABILITIES, np.cumsum(weight[order]), points[order])
    left = inner[0] - (inner[0] - (mean - _REACH * sd).min()) * _OUTWARDS
    right = inner[-1] + ((mean + _REACH * sd).max() - inner[-1]) * _OUTWARDS
    heaviest = np.argpartition(-weight, min(_OWN_POINTS, len(weight) - 1))[:_OWN_POINTS]
    return np.unique(np.concatenate((left, inner, right, mean[heaviest])))


@kernel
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
