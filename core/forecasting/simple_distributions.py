"""The distributions that the baselines forecast with. SciPy's frozen laws cost more to build than to use."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..compiling.cached import cached_property
from ..compiling.jit import Vector
from .distribution import Distribution

_DRAWS_PER_KNOT = 20
_MAX_STEPS = 60
_PROBABILITY_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Normal:
    centre: float
    scale: float

    def pdf(self, x: ArrayLike) -> Vector:
        z = np.subtract(x, self.centre) / self.scale
        return np.asarray(np.exp(-z * z / 2) / (self.scale * math.sqrt(2 * math.pi)))

    def cdf(self, x: ArrayLike) -> Vector:
        return np.asarray(special.ndtr(np.subtract(x, self.centre) / self.scale))

    def quantile(self, probability: ArrayLike) -> Vector:
        return self.centre + self.scale * special.ndtri(np.asarray(probability, dtype=np.float64))


@dataclass(frozen=True)
class Student:
    centre: float
    scale: float
    nu: float

    def pdf(self, x: ArrayLike) -> Vector:
        z = np.subtract(x, self.centre) / self.scale
        area = self.scale * math.sqrt(self.nu) * special.beta(self.nu / 2, 0.5)
        return np.asarray((1 + z * z / self.nu) ** (-(self.nu + 1) / 2) / area)

    def cdf(self, x: ArrayLike) -> Vector:
        return np.asarray(special.stdtr(self.nu, np.subtract(x, self.centre) / self.scale))

    def quantile(self, probability: ArrayLike) -> Vector:
        return self.centre + self.scale * special.stdtrit(self.nu, np.asarray(probability, dtype=np.float64))


@dataclass(frozen=True)
class Simulated:
    """The law whose distribution function is linear between order statistics of equally likely draws."""

    knots: Vector
    probabilities: Vector

    @classmethod
    def of(cls, draws: Vector) -> Self:
        return cls._of_sorted(np.sort(draws))

    @classmethod
    def mirrored(cls, centre: float, deviations: Vector) -> Self:
        """Take each deviation from the centre once upwards and once downwards."""
        sizes = np.sort(np.abs(deviations))
        return cls._of_sorted(centre + np.concatenate([-sizes[::-1], sizes]))

    @classmethod
    def _of_sorted(cls, draws: Vector) -> Self:
        probabilities = np.linspace(0, 1, len(draws) // _DRAWS_PER_KNOT + 1)
        ranks = probabilities * (len(draws) - 1)
        below = np.minimum(ranks.astype(np.int64), len(draws) - 2)
        return cls(draws[below] + (ranks - below) * (draws[below + 1] - draws[below]), probabilities)

    @cached_property
    def _slopes(self) -> Vector:
        return np.concatenate(([0.0], np.diff(self.probabilities) / np.diff(self.knots), [0.0]))

    def pdf(self, x: ArrayLike) -> Vector:
        return np.asarray(self._slopes[self.knots.searchsorted(np.asarray(x, dtype=np.float64))])

    def cdf(self, x: ArrayLike) -> Vector:
        return np.asarray(np.interp(np.asarray(x, dtype=np.float64), self.knots, self.probabilities))

    def quantile(self, probability: ArrayLike) -> Vector:
        return np.asarray(
            np.interp(np.asarray(probability, dtype=np.float64), self.probabilities, self.knots)
        )


@dataclass(frozen=True)
class Shifted:
    law: Distribution
    shift: float

    def pdf(self, x: ArrayLike) -> Vector:
        return self.law.pdf(np.subtract(x, self.shift))

    def cdf(self, x: ArrayLike) -> Vector:
        return self.law.cdf(np.subtract(x, self.shift))

    def quantile(self, probability: ArrayLike) -> Vector:
        return self.law.quantile(probability) + self.shift


@dataclass(frozen=True)
class Mixture:
    """`first` with probability `weight`, and otherwise `second`."""

    first: Distribution
    second: Distribution
    weight: float

    def pdf(self, x: ArrayLike) -> Vector:
        return self.weight * self.first.pdf(x) + (1 - self.weight) * self.second.pdf(x)

    def cdf(self, x: ArrayLike) -> Vector:
        return self.weight * self.first.cdf(x) + (1 - self.weight) * self.second.cdf(x)

    def quantile(self, probability: ArrayLike) -> Vector:
        """Invert `cdf` by Newton's method, between the two laws' own quantiles, which enclose the answer."""
        wanted = np.asarray(probability, dtype=np.float64)
        ends = self.first.quantile(wanted), self.second.quantile(wanted)
        low, high = np.minimum(*ends), np.maximum(*ends)
        guess = self.weight * ends[0] + (1 - self.weight) * ends[1]
        for _ in range(_MAX_STEPS):
            error = self.cdf(guess) - wanted
            found = (np.abs(error) < _PROBABILITY_TOLERANCE) | (low == high)
            if found.all():
                break
            low, high = np.where(error < 0, guess, low), np.where(error > 0, guess, high)
            with np.errstate(all="ignore"):
                step = guess - error / self.pdf(guess)
            # In the valley between two modes a step can leave the bracket; then halve that instead.
            guess = np.where(found, guess, np.where((step > low) & (step < high), step, (low + high) / 2))
        return np.asarray(guess)
