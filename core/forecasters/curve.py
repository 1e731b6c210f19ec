"""A futures curve as a forecast: its price for any time ahead, and how far to lean on that."""

from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Matrix, Vector

#: A contract stands in the middle of its delivery month, and speaks for half a month on either side.
HALF_MONTH = 0.5


@dataclass(frozen=True)
class Weights:
    """The curve's share of a forecast's centre: `far` in the long run, and half that at `half_at` months."""

    far: float
    half_at: float

    def at(self, months: Vector) -> Vector:
        return np.asarray(self.far * months / (months + self.half_at))


#: Made by `python -m benchmarks.budgets weights`, from outcomes known up to 2014.
WEIGHTS = Weights(far=0.6, half_at=1.0)


@dataclass(frozen=True)
class Curve:
    """The curve at some origins, with prices on the prepared scale and times in months since 1970.

    Attributes:
        times: A row for each origin. The first column is the origin's own time, and the others are the
            middles of the contracts' delivery months, in any order.
        prices: The series' own last price and then the contracts', which are NaN where they are left out.
        seasons: The series' annual cycle at those times. Between contracts the curve follows it.
    """

    times: Matrix
    prices: Matrix
    seasons: Matrix

    def lean(self, medians: Vector, target: Vector, season: Vector, weights: Weights = WEIGHTS) -> Vector:
        """Return how far each origin's forecast moves. Beyond the last contract, that one stands in."""
        months = np.minimum(target, self._reach) - self.times[:, 0]
        return weights.at(months) * (self._at(target) + season - medians)

    def gap(self, medians: Vector, target: Vector, season: Vector) -> Vector:
        """Return the whole way from each median to the curve; NaN where no contract reaches the target."""
        reaches = (self._reach > self.times[:, 0]) & (target <= self._reach + HALF_MONTH)
        return np.where(reaches, self._at(target) + season - medians, np.nan)

    @property
    def _reach(self) -> Vector:
        return np.asarray(np.where(np.isnan(self.prices), self.times[:, :1], self.times).max(axis=1))

    def _at(self, target: Vector) -> Vector:
        """Return the curve without the annual cycle, in straight lines from the last price on."""
        found = []
        for when, times, prices in zip(target, self.times, self.prices - self.seasons, strict=True):
            order = np.argsort(times)
            order = order[~np.isnan(prices[order])]
            found.append(np.interp(when, times[order], prices[order]))
        return np.array(found)
