"""What a book or a portfolio holds, with all the series that value it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pyarrow as pa

from ....analyses.book import Book
from ....calendars.periods import to_date, to_day
from ....config import SeriesConfig
from ....config.sources import PortfolioSource
from ....core.errors import DataError
from .assembly import assemble
from .columns import Column
from .lists import Lists, days_in, standing
from .lookup import Lookup
from .portfolio import portfolio_book
from .prices import Holding
from .valuation import Valuation


@dataclass(frozen=True)
class Holdings:
    settings: SeriesConfig
    #: By id: the series that its prices, rates and proxies may be among.
    market: Mapping[str, Holding]
    #: A book's rows of `position_lists`. A portfolio has none.
    versions: pa.Table | None = None

    def known_by(self, day: date) -> "Holdings":
        """Return the lists and the prices as they were known at the end of a day."""
        market = {name: one.known_by(to_day(day)) for name, one in self.market.items()}
        versions = self.versions
        if versions is not None and (later := days_in(versions["known_from"]) > to_day(day)).any():
            versions = versions.filter(~later)
        is_same = versions is self.versions and all(market[name] is one for name, one in self.market.items())
        return self if is_same else replace(self, market=market, versions=versions)

    @property
    def version(self) -> int:
        """That of the newest list, which stands for all of them."""
        return 0 if self.versions is None else int(self.versions["version"].to_numpy().max(initial=0))

    @cached_property
    def valuation(self) -> Valuation:
        """That of a book."""
        assert self.versions is not None
        if not len(rows := standing(self.versions)):
            raise DataError("no list of positions is known")
        return Valuation(Lists(rows), Lookup(self.settings, self.market))

    @cached_property
    def book(self) -> Book:
        """All days, each with the list that stands at its close."""
        return self._book(())

    def book_as_of(self, day: date, also: Sequence[str] = ()) -> Book:
        """Return the days that are known on a date, and columns `also` for symbols that need not be held.

        A list from after the last of those closes, such as the weekend's or this morning's, is the best that
        is known of the book. It then stands from that close. A split that only a later list shows is not
        known yet.
        """
        seen = to_day(day) - self.settings.lag_days
        book = self._book(also) if also else self.book
        closes = book.days[book.days <= seen]
        if self.versions is not None:
            listed = book.list_days[book.list_days <= seen]
            if not (len(listed) and len(closes)):
                raise DataError(f"the book has no list until {to_date(max(book.list_days[0], book.days[0]))}")
            newest_at = int(closes[-1]) if listed[-1] > closes[-1] else None
            if newest_at or any(split <= seen < shown_on for split, shown_on in self._confirmed_splits):
                valuation = Valuation(self.valuation.lists.up_to(seen), self.valuation.lookup)
                book = assemble(valuation, also, self.settings.risk.shocked, newest_at)
        return book.on(slice(int(np.searchsorted(book.days, seen, "right"))))

    def lists_between_closes(self) -> dict[date, date]:
        """Return the dates that bring a list and no close, each with the last close before it."""
        book, lag = self.book, self.settings.lag_days
        days = np.setdiff1d(book.list_days[book.list_days > book.days[0]], book.days)
        closes = book.days[np.searchsorted(book.days, days) - 1]
        return {to_date(day + lag): to_date(close) for day, close in zip(days, closes, strict=True)}

    def lists_that_show_splits(self) -> list[date]:
        """Return the dates from which the book's earlier days look different."""
        return sorted(to_date(day + self.settings.lag_days) for _, day in self._confirmed_splits)

    def has_list_after(self, day: date) -> bool:
        last = to_day(day) - self.settings.lag_days
        return self.versions is not None and bool((days_in(self.versions["date"]) > last).any())

    @cached_property
    def _confirmed_splits(self) -> list[tuple[int, int]]:
        """The day of each split that only a list shows, with the day of that list."""
        if self.versions is None:
            return []
        list_days, priced = self.valuation.lists.days, (one.prices for one in self.valuation.lines)
        splits = (day for prices in priced if prices for day in prices.confirmed_splits)
        return [(day, int(list_days[np.searchsorted(list_days, day)])) for day in splits]

    def _book(self, also: Sequence[str]) -> Book:
        source = self.settings.source
        if not isinstance(source, PortfolioSource):
            return assemble(self.valuation, also, self.settings.risk.shocked)
        proxies = {name: proxy for name, proxy in source.proxies.items() if name in source.weights}
        for name in (*source.weights, *proxies.values(), *also):
            if name not in self.market:
                raise DataError(f"{name} can't be valued: there is no such series, or it has no observations")
        beside = [name for name in (*proxies.values(), *self.settings.risk.shocked) if name in self.market]
        prices = {name: self.market[name].prices for name in (*source.weights, *also, *beside)}
        book = portfolio_book(source.weights, prices, also)
        returns = {name: Column.of(prices[name], book.days).returns for name in beside}
        return replace(book, proxies=proxies, proxy_returns=returns)
