"""The lines of a book's lists, each with the prices and the rates that value it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....calendars.periods import Days
from ....config.books import CASH, main_unit
from ....config.series import RETURN_UNITS
from ....core.errors import DataError
from ..vintages import Values
from .calendar import closing_days
from .columns import Column, carried_to
from .lists import Line, Lists
from .lookup import Lookup, Quoted
from .position import Sizes
from .prices import Prices
from .splits import Listed


@dataclass(frozen=True)
class Priced:
    """A line, and how it is valued or why it is not."""

    line: Line
    quoted: Quoted | str
    prices: Prices | None = None

    @property
    def is_future(self) -> bool:
        """It is one if its price says so, or if it enters the book with a quantity and a value of 0."""
        if isinstance(self.quoted, str) or self.quoted.holding is None:
            return False
        first = np.argmax(self.line.present)
        has_no_value = self.line.values[first] == 0 and abs(self.line.quantities[first]) > 0
        return self.quoted.holding.settings.future or bool(has_no_value)


class Valuation:
    """What is needed to value the lines, worked out once."""

    def __init__(self, lists: Lists, lookup: Lookup) -> None:
        self.lists, self.lookup = lists, lookup
        self._rates: dict[str, Values] = {}

    @cached_property
    def lines(self) -> list[Priced]:
        """All lines but the cash in the book's own currency."""
        return [one for one in self._all_lines if not self._is_own_cash(one)]

    @cached_property
    def days(self) -> Days:
        priced = [(one.prices.days, one.line.present) for one in self.lines if one.prices is not None]
        if not priced:
            names = ", ".join(one.line.name for one in self.lines[:5]) or CASH
            raise DataError(f"no line has a price series: {names}; see the keys prices, symbols and rates")
        priced_on, present = zip(*priced, strict=True)
        days = closing_days(priced_on, np.array(present).T, self.lists.days)
        if not len(days) or days[0] > self.lists.days[-1]:
            raise DataError("the prices begin after the last list, so they can't value it")
        return days

    def column(self, priced: Priced) -> Column:
        if isinstance(priced.quoted, str):
            return Column.of(None, self.days, np.nan)
        holding = priced.quoted.holding
        multiplier = holding.settings.multiplier if holding else 1.0
        rate = multiplier * self.rate(priced.quoted.currency)
        return Column.of(priced.prices, self.days, rate, priced.is_future)

    def rate(self, currency: str) -> Values:
        """Return what one unit of a currency is worth on each day; NaN where that is not known."""
        whole, share = main_unit(currency)
        if whole not in self._rates:
            rates = np.full(len(self.days), 1.0 if whole == self.lookup.currency else np.nan)
            if whole != self.lookup.currency and (holding := self.lookup.rate(whole)):
                prices = holding.prices.in_unit_of(self.lists.days[0])
                rates = carried_to(prices.traded, prices.last_by(self.days))
                rates = 1 / rates if self.lookup.source.rates[whole].inverse else rates
            self._rates[whole] = rates
        return share * self._rates[whole]

    def sizes(self, priced: Priced, rows: Days) -> Sizes:
        """Read a line's size in each list, given the rows of the lists' dates."""
        line, quoted, own = priced.line, priced.quoted, self.lookup.currency
        stated = self.rate(line.value_currency or own)[rows]
        values = np.where(line.is_stated, line.values * stated, line.values)
        by_price = line.quantities * line.prices * self.rate(line.currency or own)[rows]
        deciding = values
        if not isinstance(quoted, str):
            # Beside a foreign price, a value may be in either currency.
            is_open = ~line.is_stated & (main_unit(quoted.currency)[0] != own)
            deciding = np.where((is_open | priced.is_future) & ~np.isnan(line.quantities), np.nan, values)
        unpriced_values = np.where(np.isnan(values), by_price, values)
        return Sizes(line.present, line.quantities, deciding, priced.is_future, unpriced_values)

    def not_held(self, symbol: str) -> Priced:
        """Return a line that is in no list, or raise DataError if it can't be valued."""
        if isinstance((found := self._unlisted(symbol)).quoted, str):
            raise DataError(f"{symbol} can't be valued: it has {found.quoted}")
        return found

    def can_value(self, symbol: str) -> bool:
        return not isinstance(self._unlisted(symbol).quoted, str)

    def own_cash(self) -> Values:
        """Return each list's cash in the book's own currency."""
        lines = (one.line for one in self._all_lines if self._is_own_cash(one))
        amounts = (np.nan_to_num(np.where(np.isnan(one.values), one.quantities, one.values)) for one in lines)
        return sum(amounts, np.zeros(len(self.lists.days)))

    def _unlisted(self, name: str) -> Priced:
        """Foreign cash is named as in "CASH GBP"."""
        symbol, currency = (CASH, name.partition(" ")[2]) if name.startswith(f"{CASH} ") else (name, None)
        return self._priced(Line.unlisted(symbol, currency, len(self.lists.days)))

    @cached_property
    def _all_lines(self) -> list[Priced]:
        return [self._priced(line) for line in self.lists.lines()]

    def _priced(self, line: Line) -> Priced:
        quoted = self.lookup.find(line.symbol, line.currency)
        if line.symbol == CASH and line.currency not in {None, self.lookup.currency}:
            line = replace(line, name=f"{CASH} {line.currency}")
        if isinstance(quoted, str) or quoted.holding is None:
            return Priced(line, quoted)
        if quoted.holding.settings.input in RETURN_UNITS and np.isnan(line.values[line.present][:1]).any():
            return Priced(line, "a series of returns, which needs a market value")
        stated = self.lookup.source.splits.get(line.symbol, {})
        prices = quoted.holding.prices_given(stated, Listed(self.lists.days, line.quantities))
        if not len(prices.days):
            return Priced(line, "no positive price")
        return Priced(line, quoted, prices.in_unit_of(self.lists.days[np.argmax(line.present)]))

    def _is_own_cash(self, priced: Priced) -> bool:
        quoted = priced.quoted
        return (
            not isinstance(quoted, str) and quoted.holding is None and quoted.currency == self.lookup.currency
        )
