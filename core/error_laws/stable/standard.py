"""Stable laws with σ = 1 and μ = 0: each gives its log-density and the mass to the left of a point."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from ...compiling.cached import cached_property
from ...compiling.jit import Vector
from .table import Table, breakpoints, log_density, tabulate
from .thin_tail import ThinTail

#: Closer to |β| = 1 than this, the power tail on the thin side sinks into the table's rounding noise.
_NEARLY_TOTAL = 1e-5
_ABSCISSAS, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class Standard(Protocol):
    """The methods take finite points in a flat array."""

    def logpdf(self, x: Vector) -> Vector: ...

    def left_mass(self, x: Vector) -> Vector:
        """P(X ≤ x), accurate relative to its own size."""


def standard(alpha: float, beta: float) -> Standard:
    if alpha == 2:
        return _Gaussian()
    if abs(beta) == 1:
        return _TotallySkewed(alpha, beta)
    if (gap := 1 - abs(beta)) < _NEARLY_TOTAL:
        sign = math.copysign(1.0, beta)
        return _Blend(
            _TotallySkewed(alpha, sign), _Tabulated(alpha, sign * (1 - _NEARLY_TOTAL)), gap / _NEARLY_TOTAL
        )
    return _Tabulated(alpha, beta)


class _Gaussian:
    def logpdf(self, x: Vector) -> Vector:
        with np.errstate(over="ignore"):
            return -x * x / 4 - math.log(4 * math.pi) / 2

    def left_mass(self, x: Vector) -> Vector:
        return special.ndtr(x / math.sqrt(2))


@dataclass(frozen=True)
class _Tabulated:
    """The law between `low` and `high`, with the mass that lies to the left of a finite `low`."""

    alpha: float
    beta: float
    low: float = -math.inf
    high: float = math.inf
    mass_below: float = 0.0

    def logpdf(self, x: Vector) -> Vector:
        return log_density(tabulate(self.alpha, self.beta, x.min(initial=0.0), x.max(initial=0.0)), x)

    def left_mass(self, x: Vector) -> Vector:
        edges, masses = self._cumulative
        piece = np.maximum(np.searchsorted(edges, x, side="right") - 1, 0)
        inside = np.clip(x, edges[0], edges[-1])
        mass = masses[piece] + self._integrate(edges[piece], inside)
        for outside, end in ((x < edges[0], 0.0), (x > edges[-1], 1.0)):
            mass[outside] = np.abs(end - self._power_tail(x[outside]))
        return np.minimum(mass, 1.0)

    @cached_property
    def _table(self) -> Table:
        return tabulate(self.alpha, self.beta, self.low, self.high)

    @cached_property
    def _cumulative(self) -> tuple[Vector, Vector]:
        edges = np.unique(np.clip(breakpoints(self._table), self.low, self.high))
        first = self.mass_below if self.low > -math.inf else self._power_tail(edges[:1])[0]
        return edges, np.cumsum([first, *self._integrate(edges[:-1], edges[1:])])

    def _power_tail(self, x: Vector) -> Vector:
        return np.exp(log_density(self._table, x) + np.log(np.abs(x - self._table.origin))) / self.alpha

    def _integrate(self, start: Vector, end: Vector) -> Vector:
        half = (end - start)[:, None] / 2
        points = start[:, None] + half * (1 + _ABSCISSAS)
        return (half * np.exp(log_density(self._table, points))) @ _WEIGHTS


class _TotallySkewed:
    """|β| = 1: the table up to the thin tail, which lies on the side of −β."""

    def __init__(self, alpha: float, beta: float) -> None:
        self._tail, self._side = ThinTail(alpha), -beta
        start = self._tail.start
        if beta > 0:
            mass = math.exp(self._tail.log_survival(np.array([start]))[0])
            self._body = _Tabulated(alpha, beta, low=-start, mass_below=mass)
        else:
            self._body = _Tabulated(alpha, beta, high=start)

    def logpdf(self, x: Vector) -> Vector:
        thin, values = self._side * x > self._tail.start, np.empty_like(x)
        values[thin], values[~thin] = self._tail.logpdf(self._side * x[thin]), self._body.logpdf(x[~thin])
        return values

    def left_mass(self, x: Vector) -> Vector:
        thin, mass = self._side * x > self._tail.start, np.empty_like(x)
        beyond = np.exp(self._tail.log_survival(self._side * x[thin]))
        mass[thin], mass[~thin] = beyond if self._side < 0 else 1 - beyond, self._body.left_mass(x[~thin])
        return mass


@dataclass(frozen=True)
class _Blend:
    """Between two laws whose β differ by a hair, the density is linear in β."""

    first: Standard
    second: Standard
    weight_of_second: float

    def logpdf(self, x: Vector) -> Vector:
        weight = self.weight_of_second
        return np.logaddexp(
            self.first.logpdf(x) + math.log1p(-weight), self.second.logpdf(x) + math.log(weight)
        )

    def left_mass(self, x: Vector) -> Vector:
        weight = self.weight_of_second
        return (1 - weight) * self.first.left_mass(x) + weight * self.second.left_mass(x)
