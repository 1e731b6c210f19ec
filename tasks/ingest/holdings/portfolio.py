"""A portfolio: fixed weights, to which it returns at every close."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from ....analyses.book import Book
from ....calendars.periods import Calendar, Days
from ..vintages import Values
from .calendar import closing_days
from .columns import Column, weighted_returns
from .prices import Prices

#: The value of a portfolio's or a book's index on its first date.
BASE = 100.0
# A holding's present frequency is read from so many of its last dates.
_RECENT = 12


def portfolio_days(holdings: Sequence[Prices]) -> Days:
    """A daily price can be carried forward. A month that one holding lacks is not known."""
    days = [one.days for one in holdings]
    if not all(map(len, days)):
        return np.empty(0, np.int64)
    if any(Calendar.of(one[-_RECENT:]).frequency == "daily" for one in days):
        return closing_days(days, np.ones((1, len(days)), dtype=bool), np.zeros(1, np.int64))
    return reduce(np.intersect1d, days)


def portfolio_growth(weights: Mapping[str, float], prices: Mapping[str, Prices], days: Days) -> Values:
    """Return each day's value over that of the day before."""
    holdings = ((weight, Column.of(prices[name], days).returns) for name, weight in weights.items())
    return 1 + weighted_returns(holdings, len(days))


def portfolio_book(weights: Mapping[str, float], prices: Mapping[str, Prices], also: Sequence[str]) -> Book:
    """Value the holdings, and `also` some series that have no weight."""
    days, symbols = (
        portfolio_days([prices[name] for name in weights]),
        tuple(dict.fromkeys((*weights, *also))),
    )
    columns = [Column.of(prices[name], days) for name in symbols]
    returns, carried, traded = (
        np.array([getattr(one, name) for one in columns]).T for name in ("returns", "carried", "prices")
    )
    exposures = np.broadcast_to([weights.get(name, 0.0) for name in symbols], returns.shape)
    ones = np.ones(len(days))
    return Book(
        currency=None,
        symbols=symbols,
        days=days,
        returns=returns,
        carried=carried,
        prices=traded,
        held=exposures != 0,
        quantities=np.broadcast_to(np.nan, returns.shape),
        exposures=exposures,
        values=exposures,
        profits=exposures * np.nan_to_num(returns),
        trades=np.broadcast_to(0.0, returns.shape),
        cash=ones - sum(weights.values()),
        value=ones,
        base=ones,
        index=BASE * np.cumprod(portfolio_growth(weights, prices, days)),
        lists=np.zeros(len(days), np.int64),
        bars={name: one.bars for name, one in zip(symbols, columns, strict=True) if one.bars is not None},
    )
