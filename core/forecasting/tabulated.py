"""A law given by its density and distribution function on a grid."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compiling.jit import Matrix, Vector, kernel, subroutine
from ..compiling.vector_math import standard_normal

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
        widths, masses = grid[1:] - grid[:-1], masses / total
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
#: So many of the heaviest components get a point on their peak, lest a narrow one hide within a cell.
_OWN_POINTS = 5
_OUTWARDS = np.geomspace(1e-4, 1, 16)
#: A component with less than this share of the heaviest one's weight is left out.
_NEGLIGIBLE = 1e-10
#: Components are merged within bins of 2 to 3 % in the standard deviation, and this share of it in the mean.
_LOST_BITS, _MEAN_BIN = 47, 0.1
#: Room for the grid, which has a few hundred points in practice.
_MAX_POINTS = 65_536
#: The grid ends so many standard deviations beyond the outermost components.
_REACH = 6.5
_TYPICAL_Z = np.array([-1.6, 0.3, 0.9, -0.3, 1.6, -0.9])


def normal_mixture(means: ArrayLike, sds: ArrayLike, weights: ArrayLike = 1.0) -> Tabulated:
    """Tabulate a mixture of normal laws, on a grid that is refined until every mode is resolved."""
    parts = np.array(np.broadcast_arrays(means, sds, weights), dtype=np.float64)
    slots = np.zeros(1 << (2 * parts.shape[1]).bit_length(), dtype=np.int32)
    bins, merged = np.empty((parts.shape[1], 2)), np.empty_like(parts)
    mean, sd, weight = merged[:, : _merge(parts, int(parts[2].argmax()), slots, bins, merged)]
    table, waiting = np.empty((_MAX_POINTS, 3)), np.empty((_MAX_HALVINGS + 1, 4))
    weight /= weight.sum()
    count = _refine(mean, 1 / sd, weight, _first_grid(mean, sd, weight), waiting, table)
    if count == _MAX_POINTS:
        raise ArithmeticError(f"the predictive density needs a grid of more than {_MAX_POINTS} points")
    grid, density, below = table[:count].T
    return Tabulated(grid, density, np.maximum(below[1:] - below[:-1], 0))


@kernel
def _merge(parts: Matrix, heaviest: int, slots: NDArray[np.int32], bins: Matrix, merged: Matrix) -> int:
    """Replace components that are nearly alike by one with their mean and variance; return how many are left.

    That leaves a few hundred of a sampler's draws, and moves a probability by about 1e-5. The rows of `parts`
    and `merged` are means, standard deviations and weights. `slots` is a hash table of the `bins`, from 1.
    """
    origin, unit, least = parts[0, heaviest], parts[1, heaviest], _NEGLIGIBLE * parts[2, heaviest]
    count, mask = 0, len(slots) - 1
    for i in range(parts.shape[1]):
        mean, sd, weight = parts[0, i], parts[1, i], parts[2, i]
        if not weight > least:
            continue
        # Rounding a float's last bits away gives bins that are even in its logarithm.
        bits = (np.float64(sd / unit).view(np.int64) + (1 << (_LOST_BITS - 1))) >> _LOST_BITS
        size = np.int64(bits << _LOST_BITS).view(np.float64)
        place = np.floor((mean - origin) / (_MEAN_BIN * size * unit) + 0.5)
        slot = (bits * 7919 + np.int64(place) * 104_729) & mask
        while slots[slot] and (bins[slots[slot] - 1, 0] != size or bins[slots[slot] - 1, 1] != place):
            slot = (slot + 1) & mask
        if not slots[slot]:
            bins[count, 0], bins[count, 1] = size, place
            merged[0, count], merged[1, count], merged[2, count] = mean, 0.0, 0.0
            slots[slot] = count = count + 1
        j = slots[slot] - 1
        merged[2, j] += weight
        share, distance = weight / merged[2, j], mean - merged[0, j]
        merged[0, j] += share * distance
        merged[1, j] += share * (sd * sd + (1.0 - share) * distance * distance - merged[1, j])
    for j in range(count):
        merged[1, j] = math.sqrt(merged[1, j])
    return count


def _first_grid(mean: Vector, sd: Vector, weight: Vector) -> Vector:
    """Return rough quantiles, from one point of each component, and points out to the mixture's ends."""
    points = mean + sd * _TYPICAL_Z[np.arange(len(mean)) % len(_TYPICAL_Z)]
    order = points.argsort()
    inner = np.interp(_FIRST_PROBABILITIES, weight[order].cumsum(), points[order])
    left = inner[0] - (inner[0] - (mean - _REACH * sd).min()) * _OUTWARDS
    right = inner[-1] + ((mean + _REACH * sd).max() - inner[-1]) * _OUTWARDS
    heaviest = (-weight).argpartition(min(_OWN_POINTS, len(weight) - 1))[:_OWN_POINTS]
    return np.unique(np.concatenate((left, inner, right, mean[heaviest])))


@kernel
def _refine(
    mean: Vector, precision: Vector, weight: Vector, grid: Vector, waiting: Matrix, table: Matrix
) -> int:
    """Fill rows of `table` with x, the density and the distribution function; return how many.

    `waiting` is a stack of the points still to the right, each with how often its cell was halved.
    """
    count = 0
    for x in grid:
        top = 0
        waiting[0, 0], waiting[0, 3] = x, 0.0
        waiting[0, 1], waiting[0, 2] = _mixture_at(x, mean, precision, weight)
        while top >= 0 and count < len(table):
            right = waiting[top]
            if count > 0 and right[3] < _MAX_HALVINGS and _is_coarse(table[count - 1], right):
                middle = (table[count - 1, 0] + right[0]) / 2
                right[3] += 1.0
                top += 1
                waiting[top, 0], waiting[top, 3] = middle, right[3]
                waiting[top, 1], waiting[top, 2] = _mixture_at(middle, mean, precision, weight)
            else:
                table[count, 0], table[count, 1], table[count, 2] = right[0], right[1], right[2]
                count, top = count + 1, top - 1
    return count


@subroutine
def _is_coarse(left: Vector, right: Vector) -> bool:
    width, middle = right[0] - left[0], (left[0] + right[0]) / 2
    miss = abs(right[2] - left[2] - width * (left[1] + right[1]) / 2)
    rough = miss > _CELL_TOLERANCE or width * abs(right[1] - left[1]) > _STEEPEST
    return bool(rough and left[0] < middle < right[0])


@subroutine
def _mixture_at(x: float, mean: Vector, precision: Vector, weight: Vector) -> tuple[float, float]:
    density = below = 0.0
    for i in range(len(mean)):
        height, share = standard_normal((x - mean[i]) * precision[i])
        density += weight[i] * precision[i] * height
        below += weight[i] * share
    return density, below
