"""A book or a portfolio as its analyses see it: every line, valued on every day."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..calendars.periods import Days

Values = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Label:
    """A further column of the file of positions, such as a sector."""

    texts: pa.Array
    #: A row for each list and a column for each symbol: the place in `texts`, or -1.
    codes: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Book:
    """The tables have a row for each day and a column for each symbol. Money is in the book's currency.

    The days reach back as far as the prices do, so they begin before the first list. The symbols are all that
    were ever listed, also after an origin: a result may rest only on those `held` at it or the day before.

    A portfolio is a book whose value is 1 at every close, so that its exposures are its weights.
    """

    #: None for a portfolio.
    currency: str | None
    symbols: tuple[str, ...]
    days: Days

    #: Simple returns since the day before, with dividends and the currency's move, and without splits and
    #: unit slips. NaN up to and on the day of the first price.
    returns: Values
    #: Where there was no new price. The return is then the currency's alone, and the next one catches up.
    carried: Flags
    #: The exposure that one unit gives: the price as traded, times its multiplier and rate. NaN without one.
    prices: Values

    #: Whether the line is in the list that stands at the close.
    held: Flags
    #: As traded, and so multiplied by the splits since the list. NaN where that is not known.
    quantities: Values
    #: What the returns act on from this close to the next. 0 for a line that has no price.
    exposures: Values
    #: The market value. It is the exposure, but 0 for a future, and the file's or NaN without a price.
    values: Values
    #: What the line earned since the close before.
    profits: Values
    #: The part of the exposure that was bought since the close before; negative if sold.
    trades: Values

    #: For each day: the cash in the book's currency, with the dividends since the list. Other cash is a line.
    cash: Values
    #: The net value: the cash and all known values.
    value: Values
    #: What a percentage is of: the net value, or the gross exposure where there is next to none.
    base: Values
    #: What 100 have grown to by each day's profit over the base before it. Before the first list, this
    #: follows that list's weights.
    index: Values
    #: The place in `list_days` of the list that stands at the close; -1 before the first.
    lists: Positions

    list_days: Days = field(default_factory=lambda: np.empty(0, np.int64))
    labels: Mapping[str, Label] = field(default_factory=dict)
    #: For the symbols that have bars, a row for each day: the logs of its open, high and low over its close.
    bars: Mapping[str, NDArray[np.float32]] = field(default_factory=dict)
    #: For the symbols that were given a proxy: its id, and by that id its returns, like those above.
    #: The series that a shock names have their returns there too.
    proxies: Mapping[str, str] = field(default_factory=dict)
    proxy_returns: Mapping[str, Values] = field(default_factory=dict)

    @property
    def has_net_value(self) -> Flags:
        """Mark the days whose percentages are of the net value."""
        return np.asarray((self.base == self.value) & (self.value > 0))

    @property
    def unpriced(self) -> Flags:
        """Mark the lines that are held and have no price. Their risk is not known."""
        return self.held & np.isnan(self.prices)

    def label(self, name: str, rows: Positions, columns: Positions) -> pa.Array:
        """Return a further column's text for some pairs of a day and a symbol."""
        label = self.labels[name]
        codes = label.codes[self.lists[rows], columns]
        return label.texts.take(pa.array(codes, mask=codes < 0))

    def on_days(self, days: Days) -> Self | None:
        """Return the book on some of its days, or None if it lacks any."""
        rows = np.searchsorted(self.days, days)
        if rows[-1] == len(self.days) or not np.array_equal(self.days[rows], days):
            return None
        return self.on(slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows)

    def on(self, rows: slice | Positions) -> Self:
        """Return some days. A slice copies nothing."""
        daily: dict[str, Any] = {
            one.name: values[rows]
            for one in fields(self)
            if isinstance(values := getattr(self, one.name), np.ndarray) and one.name != "list_days"
        }
        proxy_returns = {name: returns[rows] for name, returns in self.proxy_returns.items()}
        bars = {symbol: bar[rows] for symbol, bar in self.bars.items()}
        return replace(self, proxy_returns=proxy_returns, bars=bars, **daily)
