"""The exact one-step law of a noncausal AR(1), u[t] = psi u[t+1] + eps[t], with t errors of scale 1.

    p(u[T+1] = x | u[T]) = f(u[T] - psi x) l(x) / l(u[T])

The stationary density l is built by doubling: the sum of the first 2n terms of u is that of the first
n plus psi^n times an independent copy. Each convolution, like the predictive density itself, is a
product of two peaks that may lie far apart. The variable

    z = asinh(x / width_1) + asinh((x - distance) / width_2)

resolves both at any distance and turns power tails into exponential ones, so the trapezoid rule in
z converges geometrically. Densities are kept as logarithms.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector, kernel, subroutine
from .tabulated import Tabulated

#: A symmetric density is tabulated at a = asinh(x / width), on nodes that are even in a / (a + _BEND).
_BEND, _LAST_A, _DEGREE = 3.0, 24.0, 5
_LAST_TAU = _LAST_A / (_LAST_A + _BEND)

_CONVOLUTION_STEP, _PREDICTIVE_STEP = 0.6, 0.04
#: Doubling stops when the terms left out would change the density by less than this share.
_NEGLIGIBLE = 1e-6
_CORE_REACH = 3.0


class Peak(NamedTuple):
    """A symmetric log-density: polynomials per cell for log l + decay * a, which levels off in the tail."""

    cells: Matrix
    width: float
    decay: float


def _fineness(u: float, psi: float, nu: float) -> int:
    """Return by how much to refine the grids.

    Some standard deviations out, l turns from Gaussian to a power law, and the more sharply the lighter
    the tails are. That corner matters only to a forecast from its neighbourhood or beyond.
    """
    if abs(u) * math.sqrt(1 - psi * psi) < _CORE_REACH:
        return 1
    return min(math.ceil(nu / 1.8), 10)


@functools.cache
def _grid(fineness: int) -> tuple[Vector, Indices, np.ndarray]:
    """Return a at the nodes and, per cell, the nearest nodes and the map from there to a polynomial."""
    cells = np.arange(48 * fineness)
    tau = np.linspace(0, _LAST_TAU, len(cells) + 1)
    nodes = np.clip(cells - _DEGREE // 2, 0, len(cells) - _DEGREE)[:, None] + np.arange(_DEGREE + 1)
    powers = (nodes - cells[:, None])[:, :, None] ** np.arange(_DEGREE + 1.0)
    return _BEND * tau / (1 - tau), nodes, np.linalg.inv(powers)


@kernel
def _fit_cells(
    log_density: Vector, decay: float, grid: tuple[Vector, Indices, np.ndarray], cells: Matrix
) -> None:
    a, nodes, to_polynomial = grid
    for cell in range(len(cells)):
        for power in range(_DEGREE + 1):
            cells[cell, power] = 0.0
            for i in range(_DEGREE + 1):
                node = nodes[cell, i]
                levelled = log_density[node] - log_density[0] + decay * a[node]
                cells[cell, power] += to_polynomial[cell, power, i] * levelled


def _student_peak(nu: float, fineness: int) -> Peak:
    width, grid = min(math.sqrt(nu), 1.3), _grid(fineness)
    cells = np.empty(grid[1].shape)
    _fit_cells(-(nu + 1) / 2 * np.log1p((width * np.sinh(grid[0])) ** 2 / nu), nu + 1.0, grid, cells)
    return Peak(cells, width, nu + 1.0)


def stationary_peak(psi: float, nu: float, fineness: int) -> Peak:
    """Return the stationary density of u, up to a constant."""
    peak, grid = _student_peak(nu, fineness), _grid(fineness)
    step = _CONVOLUTION_STEP / math.sqrt(max(fineness, min(nu / 2, 2.5)))
    return peak._replace(width=_double(peak, float(abs(psi)), step, grid, np.empty((2, len(grid[0])))))


@kernel
def _double(
    peak: Peak, factor: float, step: float, grid: tuple[Vector, Indices, np.ndarray], scratch: Matrix
) -> float:
    """Turn the error's cells into those of u, and return the width that goes with them."""
    cells, width, decay = peak
    nu, distances, log_density = decay - 1.0, scratch[0], scratch[1]
    # Widths add as stable scales do, but more slowly where the heaviest tails leave a sharp peak.
    power = min(max(nu, 0.65), 2.0)
    while factor ** min(nu, 2.0) > _NEGLIGIBLE:
        wider = width * (1 + factor**power) ** (1 / power)
        for i in range(len(distances)):
            distances[i] = wider * math.sinh(grid[0][i])
        _convolve(Peak(cells, width, decay), Peak(cells, width * factor, decay), distances, step, log_density)
        _fit_cells(log_density, decay, grid, cells)
        width, factor = wider, factor * factor
    return width


def one_step(u: float, psi: float, nu: float) -> tuple[Vector, Vector, Vector]:
    """Return a grid for u[T+1] given u[T] = u, the density on it, and the masses between, unnormalised."""
    fineness = _fineness(u, psi, nu)
    stationary, error = stationary_peak(psi, nu, fineness), _student_peak(nu, fineness)
    # With psi = 0 the error's factor is flat, which a peak far wider than any grid stands for.
    psi = psi if abs(psi) > 1e-12 else 1e-12
    error, distance = error._replace(width=error.width / abs(psi)), u / psi
    low, high = _span(stationary, error, distance, 28.0)
    table = np.empty((3, math.ceil((high - low) / _PREDICTIVE_STEP)))
    _sample(stationary, error, distance, low, _PREDICTIVE_STEP, table)
    grid, log_density, stretch = table
    density = np.exp(log_density - log_density.max())
    in_z = density * stretch
    in_z = np.concatenate((in_z[:1], in_z, in_z[-1:]))
    masses = _PREDICTIVE_STEP * (13 * (in_z[1:-2] + in_z[2:-1]) - in_z[:-3] - in_z[3:]) / 24
    return grid, density, np.maximum(masses, 0)


def exact_law(u: float, psi: float, nu: float, offset: float, sigma: float) -> Tabulated:
    """Return the law of offset + sigma * u[T+1]."""
    grid, density, masses = one_step(u, psi, nu)
    grid, kept = np.unique(offset + sigma * grid, return_index=True)
    return Tabulated(grid, density[kept] / sigma, np.add.reduceat(masses, kept[:-1]))


@kernel
def _span(first: Peak, second: Peak, distance: float, e_folds: float) -> tuple[float, float]:
    """Return the range of z outside which the product has fallen by so many factors of e."""
    at_first, at_second = -math.asinh(distance / second.width), math.asinh(distance / first.width)
    unequal = abs(math.log(first.width / second.width))
    margin = 4.0 + unequal + 2.0 * e_folds / (first.decay + second.decay - 1.0)
    low, high = (at_first, at_second) if distance > 0 else (at_second, at_first)
    return low - margin, high + margin


@subroutine
def _node(first: Peak, second: Peak, distance: float, z: float, exp_z: float) -> tuple[float, float, float]:
    """Return x, the log of the product, and dx/dz. exp(asinh(x / first.width)) solves a quadratic."""
    lead, tail = first.width + second.width / exp_z, first.width + second.width * exp_z
    root = math.sqrt(distance * distance + lead * tail)
    e1 = (distance + root) / lead if distance >= 0 else tail / (root - distance)
    a, inverse = math.log(e1), 1.0 / e1
    e2 = exp_z * inverse
    reach1, reach2 = first.width * (e1 + inverse), second.width * (e2 + 1.0 / e2)
    log_product = _log_density(first, abs(a)) + _log_density(second, abs(z - a))
    return 0.5 * first.width * (e1 - inverse), log_product, 0.5 * reach1 * reach2 / (reach1 + reach2)


@subroutine
def _log_density(peak: Peak, a: float) -> float:
    position = len(peak.cells) * (a / (a + _BEND) / _LAST_TAU if a < _LAST_A - 1e-6 else 1.0 - 1e-9)
    cell = np.uint64(position)
    t, c = position - cell, peak.cells
    low, high = c[cell, 0] + t * (c[cell, 1] + t * c[cell, 2]), c[cell, 3] + t * (c[cell, 4] + t * c[cell, 5])
    return float(low + t * t * t * high - peak.decay * a)


@kernel
def _sample(first: Peak, second: Peak, distance: float, low: float, step: float, table: Matrix) -> None:
    for i in range(table.shape[1]):
        z = low + i * step
        table[0, i], table[1, i], table[2, i] = _node(first, second, distance, z, math.exp(z))


@subroutine
def _convolve(first: Peak, second: Peak, distances: Vector, step: float, log_density: Vector) -> None:
    growth = math.exp(step)
    for i in range(len(distances)):
        z, high = _span(first, second, distances[i], 10.0)
        exp_z, top, total = math.exp(z), -math.inf, 0.0
        while z < high:
            _, log_product, stretch = _node(first, second, distances[i], z, exp_z)
            if log_product > top:
                total, top = total * math.exp(top - log_product) + stretch, log_product
            else:
                total += stretch * math.exp(log_product - top)
            z, exp_z = z + step, exp_z * growth
        log_density[i] = top + math.log(total)
