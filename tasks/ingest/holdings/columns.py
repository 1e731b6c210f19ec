"""One holding's prices on the days of a book, in the book's currency."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....calendars.periods import Days
from ..vintages import Values
from .prices import Prices


@dataclass(frozen=True)
class Column:
    """The fields of `Book` that do not depend on how much is held."""

    returns: Values
    carried: NDArray[np.bool_]
    prices: Values
    #: How many shares one of the first day has become.
    shares: Values
    bars: NDArray[np.float32] | None = None

    @classmethod
    def of(
        cls, prices: Prices | None, days: Days, rate: Values | float = 1.0, is_future: bool = False
    ) -> "Column":
        """Carry each price forward to the days that have none. Without prices, it is cash."""
        if prices is None:
            ones = np.ones(len(days))
            return cls(_returns(ones * rate), np.zeros(len(days), dtype=bool), ones * rate, ones)
        last = prices.last_by(days)
        carried, bars = np.diff(last, prepend=-1) == 0, None
        if prices.bars is not None:
            bars = prices.bars[last]
            bars[carried] = np.nan
        growth = carried_to(prices.growth, last)
        # Only the gain of a future is in its currency, and not the amount that it is for.
        returns = (
            _returns(growth) * (1 + _returns(rate * np.ones(len(days))))
            if is_future
            else _returns(growth * rate)
        )
        return cls(
            returns,
            carried & (last >= 0),
            carried_to(prices.traded, last) * rate,
            np.exp(np.cumsum(prices.share_steps))[np.maximum(last, 0)],
            bars,
        )

    def since(self, row: int) -> "Column":
        return Column(self.returns[row:], self.carried[row:], self.prices[row:], self.shares[row:])


def carried_to(values: Values, places: Days) -> Values:
    """Return the values at some places, and NaN at -1."""
    return np.append(values, np.nan)[places]


def weighted_returns(holdings: Iterable[tuple[float, Values]], length: int) -> Values:
    """Return what fixed weights earn each day. A holding that has no price yet moves as the others do."""
    earned, moved, size, waiting = np.zeros((4, length))
    # Not a matrix product, whose rounding depends on the number of rows.
    for weight, returns in holdings:
        known, filled = ~np.isnan(returns), np.nan_to_num(returns)
        earned += weight * filled
        moved += abs(weight) * filled
        size += abs(weight) * known
        waiting += weight * ~known
    return np.asarray(earned + waiting * moved / np.where(size > 0, size, 1))


def _returns(levels: Values) -> Values:
    return np.append(np.nan, levels[1:] / levels[:-1] - 1)[: len(levels)]
