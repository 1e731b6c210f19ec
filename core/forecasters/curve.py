"""A futures curve as a forecast: its price for any time ahead, and how far to lean on that."""

from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Matrix, Vector

#: A contract stands in the middle of its delivery month, and speaks for half a month on either side.
HALF_MONTH = 0.5
#: The share of the way that a forecast's mean goes to the curve. `python -m benchmarks.budgets weights`
#: chooses it, from outcomes known up to 2014.
WEIGHT = 1.0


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

    def lean(self, means: Vector, target: Vector, season: Vector) -> Vector:
        """Return how far each origin's forecast moves. Beyond the last contract, that one stands in.

        The first contract counts in proportion to how much of the time until it has passed. A line from the
        last price would keep a spike that the forecast expects to pass.
        """
        now, first = self.times[:, 0], np.where(self._counts, self.times[:, 1:], np.inf).min(axis=1)
        share = np.minimum((target - now) / (first - now), 1)
        return np.asarray(WEIGHT * share * (self._at(np.maximum(target, first)) + season - means))

    def price(self, target: Vector, season: Vector) -> Vector:
        """Return the curve itself, from the last price on; NaN where no contract reaches the target."""
        last = np.where(self._counts, self.times[:, 1:], -np.inf).max(axis=1)
        return np.where(target <= last + HALF_MONTH, self._at(target) + season, np.nan)

    @property
    def _counts(self) -> "np.typing.NDArray[np.bool_]":
        return np.asarray(~np.isnan(self.prices[:, 1:]))

    def _at(self, target: Vector) -> Vector:
        """Return the curve without the annual cycle, in straight lines."""
        found = []
        for when, times, prices in zip(target, self.times, self.prices - self.seasons, strict=True):
            order = np.argsort(times)
            order = order[~np.isnan(prices[order])]
            found.append(np.interp(when, times[order], prices[order]))
        return np.array(found)
