"""A daily history as the risk models read it: log returns, each with its date and its day's bar."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compiling.jit import Indices, Matrix, Vector
from ..errors import DataError
from ..quotes.false_closes import close_is_open
from ..quotes.splits import find_splits
from ..quotes.table import Quotes

Days = NDArray[np.datetime64]

#: No model forecasts from fewer returns.
FEWEST_RETURNS = 100
#: A young series is also refitted when it reaches these numbers of returns, as January may be far off.
_EARLY_FITS = (FEWEST_RETURNS, 250)
#: Beyond this, and below its inverse, the ratio of two prices could overflow.
_LARGEST_PRICE = 1e100
#: A smaller log return is the rounding of an unchanged price.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class History:
    """Build one with `of_quotes`, `of_prices` or `of_returns`.

    An observation that is missing, or a price that is not positive, is stepped over: the next return
    runs from the last good price. Splits are taken out of the returns, for every model alike.
    """

    #: Of the observations.
    dates: Days
    #: For each observation, how many returns are known at its close.
    known: Indices
    #: Why there is no forecast from an observation, by position.
    faults: dict[int, str]
    returns: Vector
    return_dates: Days
    #: The logs of each return's open, high and low over the close before, as rows. NaN where unknown.
    bars: Matrix
    #: For each observation, the log of the new shares for each old one; 0 without a split.
    splits: Vector
    #: For each observation, what a position is worth, up to a factor. It may be 0 or less, or NaN.
    worth: Vector

    @classmethod
    def of_quotes(cls, dates: ArrayLike, close: ArrayLike, **beside: ArrayLike) -> "History":
        """Take any further columns of `Quotes`, and tell the splits from them."""
        days = _days(dates)
        columns = {name: _column(values, name, days) for name, values in {"close": close, **beside}.items()}
        quotes = Quotes.of(days.view(np.int64), **columns)
        return cls.of_prices(days, close, quotes.open, quotes.high, quotes.low, find_splits(quotes).steps)

    @classmethod
    def of_prices(
        cls,
        dates: ArrayLike,
        close: ArrayLike,
        open: ArrayLike | None = None,
        high: ArrayLike | None = None,
        low: ArrayLike | None = None,
        splits: Vector | None = None,
    ) -> "History":
        days = _days(dates)
        closes = _column(close, "close", days)
        good = (closes > 1 / _LARGEST_PRICE) & (closes < _LARGEST_PRICE)
        faults = {int(i): _fault(closes[i], days[i]) for i in np.flatnonzero(~good)}
        before, after = np.flatnonzero(good)[:-1], np.flatnonzero(good)[1:]
        prices = np.full((3, len(days)), np.nan)
        for row, (name, given) in enumerate({"open": open, "high": high, "low": low}.items()):
            if given is not None:
                prices[row] = _column(given, name, days)
        usable = (prices > 0) & (prices < np.inf) & ~close_is_open(closes, *prices)
        splits = np.zeros(len(days)) if splits is None else splits
        bars = np.log(np.where(usable, prices, np.nan)[:, after] / closes[before]) + splits[after]
        returns = _rounded(np.log(closes[after] / closes[before]) + splits[after])
        known = np.maximum(np.cumsum(good) - 1, 0)
        worth = np.where(good | (closes <= 0), closes, np.nan) * np.exp(np.cumsum(splits))
        return cls(days, known, faults, returns, days[after], bars, splits, worth)

    @classmethod
    def of_returns(cls, dates: ArrayLike, log_returns: ArrayLike) -> "History":
        """Take log returns as decimals: 0.01 is about one percent."""
        days = _days(dates)
        returns = _column(log_returns, "returns", days)
        good = np.isfinite(returns)
        faults = {
            int(i): f"the return on {days[i]} is missing, or a loss of everything"
            for i in np.flatnonzero(~good)
        }
        bars = np.full((3, int(good.sum())), np.nan)
        kept, known = _rounded(returns[good]), np.cumsum(good)
        with np.errstate(over="ignore"):
            worth = np.where(good, np.exp(np.cumsum(np.where(good, returns, 0.0))), np.nan)
        return cls(days, known, faults, kept, days[good], bars, np.zeros(len(days)), worth)

    def refits(self, known: Indices) -> Iterator[tuple[int, Indices]]:
        """Group forecasts by their fit: yield how many returns it sees, and the positions in `known`.

        A forecast from the first `known` returns uses the fit to those before its own January.
        """
        januaries = self.return_dates[known - 1].astype("datetime64[Y]").astype("datetime64[D]")
        seen = np.searchsorted(self.return_dates, januaries)
        for early in _EARLY_FITS:
            seen = np.where(known >= early, np.maximum(seen, early), seen)
        for count in np.unique(seen):
            yield int(count), np.flatnonzero(seen == count)


def _fault(price: float, day: np.datetime64) -> str:
    if price <= 0:
        return f"the price is {price:g} on {day}, and a loss in percent needs a positive one"
    return f"the price on {day} is missing or out of range"


def _days(dates: ArrayLike) -> Days:
    try:
        days = np.asarray(dates).astype("datetime64[D]")
    except (TypeError, ValueError) as error:
        raise DataError(f"the dates can't be read: {error}") from error
    if days.ndim != 1 or np.isnat(days).any():
        raise DataError("the dates must be one list, with none missing")
    if len(wrong := np.flatnonzero(days[1:] <= days[:-1])):
        raise DataError(
            f"risk needs one value a day, oldest first, but {days[wrong[0] + 1]} follows {days[wrong[0]]}"
        )
    return days


def _column(values: ArrayLike, name: str, days: Days) -> Vector:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must hold numbers: {error}") from error
    if column.shape != days.shape:
        raise DataError(
            f"{name} needs a value for each of {len(days)} dates, but its shape is {column.shape}"
        )
    return column


def _rounded(returns: Vector) -> Vector:
    return np.where(np.abs(returns) < _ROUNDING, 0.0, returns)
