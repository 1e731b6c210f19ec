"""What a person should know about the holdings on a date. Nothing here changes a figure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ....analyses.book import Book
from ....calendars.holidays import kept_holidays
from ....calendars.periods import Calendar, Days, to_date
from ....config.books import main_unit
from ....config.sources import PortfolioSource
from ....core.errors import DataError
from ....core.quotes.splits import split_name, usual_ratio
from ....sources import Finding
from ....sources.reading import counted
from ...prepare.resample import Periods
from ...prepare.returns import unit_doubt
from ..frozen import frozen
from .holdings import Holdings
from .list_doubts import list_doubts, share_of
from .prices import Holding, Prices
from .splits import SMALLEST_SPLIT

#: Splits, slips and prices that were left out are told of for so many days.
_RECENT_DAYS = 365
# A move that may be a split is a warning for so many prices.
_NEWS = 25
# A holding's present frequency is read from so many of its last dates.
_RECENT = 12


@dataclass(frozen=True)
class _Read:
    """A series that the book's value rests on: a price or a rate."""

    name: str
    holding: Holding
    prices: Prices
    #: The share of the book that it values, in words.
    share: str


def doubts(holdings: Holdings, as_of: date) -> list[Finding]:
    try:
        book = holdings.book_as_of(as_of)
    except DataError:
        # The status of the analysis tells of it.
        return []
    if not len(book.days):
        return []
    read, today = list(_series_read(holdings, book)), int(book.days[-1])
    found = list(_late(read, book.days, holdings.market))
    for one in read:
        found += _passed_on(one, today)
    if isinstance(holdings.settings.source, PortfolioSource):
        return [*found, *_mixed_currencies(read)]
    return [*found, *list_doubts(holdings, book, as_of)]


def _series_read(holdings: Holdings, book: Book) -> Iterator[_Read]:
    held = {book.symbols[place]: book.exposures[-1, place] for place in np.flatnonzero(book.held[-1])}
    if isinstance(holdings.settings.source, PortfolioSource):
        for name, weight in held.items():
            yield _Read(name, holdings.market[name], holdings.market[name].prices, share_of(weight, book))
        return
    valuation, by_currency = holdings.valuation, dict[str, float]()
    for one in valuation.lines:
        if one.line.name in held and not isinstance(one.quoted, str):
            currency, exposure = main_unit(one.quoted.currency)[0], held[one.line.name]
            by_currency[currency] = by_currency.get(currency, 0) + exposure
            if one.quoted.holding and one.prices:
                yield _Read(one.line.name, one.quoted.holding, one.prices, share_of(exposure, book))
    for currency, exposure in by_currency.items():
        if currency != book.currency and (rate := valuation.lookup.rate(currency)):
            yield _Read(f"the rate of {currency}", rate, rate.prices, share_of(exposure, book))


def _late(read: Sequence[_Read], days: Days, market: Mapping[str, Holding]) -> Iterator[Finding]:
    """One missed day may be a holiday that is not known yet, unless others of the same file have a price."""
    late: dict[str, list[tuple[int, str]]] = {"stale": [], "late_price": []}
    for one in read:
        own = one.prices.days[one.prices.days <= days[-1]]
        if len(own) and len(missed := _missed(own, days, one.holding)):
            is_sure = len(missed) > 1 or _others_traded(one.holding, market, missed[0])
            told = f"{one.name} ({one.share}, last on {to_date(own[-1])})"
            late["stale" if is_sure else "late_price"].append((own[-1], told))
    for rule, found in late.items():
        if found:
            cause = (
                "is late" if rule == "stale" else f"is missing for {to_date(days[-1])}, perhaps a holiday,"
            )
            names = "; ".join(told for _, told in found)
            detail = f"A price {cause} and is carried forward; its risk still counts: {names}."
            yield Finding(rule, "warning", detail, to_date(min(found)[0]))


def _missed(own: Days, days: Days, holding: Holding) -> Days:
    """Return the book's days since a series' last on which it should have had a price."""
    if own[-1] == days[-1] or days[-1] - own[-1] <= (holding.settings.source.stale_after_days or 0):
        return days[:0]
    calendar = Calendar.of(own[-_RECENT:])
    missed: Days = days[days >= (calendar.after(own[-1:])[0] if calendar.step > 1 else own[-1] + 1)]
    if not (calendar.weekdays_only and len(missed)):
        return missed
    missed = missed[np.is_busday(missed.astype("M8[D]"))]
    return np.setdiff1d(missed, kept_holidays(own, int(own[-1]), int(days[-1])))


def _others_traded(holding: Holding, market: Mapping[str, Holding], day: int) -> bool:
    """Tell whether all other series of the same file that had the price before also have this day's."""
    path, last = (
        getattr(holding.settings.source, "path", None),
        holding.vintages.days[holding.vintages.days < day][-1],
    )
    others = [
        one.vintages.days
        for one in market.values()
        if path and one is not holding and getattr(one.settings.source, "path", None) == path
        if one.settings.currency == holding.settings.currency and last in one.vintages.days
    ]
    return 2 * sum(day in days for days in others) > len(others)


def _passed_on(one: _Read, today: int) -> Iterator[Finding]:
    """Tell what was made of a series' own oddities."""
    prices, settings = one.prices, one.holding.settings
    first, end = prices.days.searchsorted([today - _RECENT_DAYS, today + 1])
    for t in first + np.flatnonzero(prices.share_steps[first:end]):
        day, split = to_date(prices.days[t]), split_name(np.exp(prices.share_steps[t]))
        yield Finding(
            "holding_split", "info", f"{one.name} had {split}, on {day}. It is no gain or loss.", day
        )
    slips = np.flatnonzero(prices.unit_steps[:end])
    if len(slips) and (slips[-1] >= first or abs(prices.unit_steps[:end].sum()) > 1):
        day, factor = to_date(prices.days[slips[-1]]), np.exp(-prices.unit_steps[slips[-1]])
        detail = (
            f"The price of {one.name} ({one.share}) changed by a factor of {factor:g} on {day}, a likely "
            "slip of units. That is not taken for a gain or a loss."
        )
        yield Finding("holding_slip", "warning", detail, day)
    yield from _believed(one, first, end)
    if len(
        left_out := prices.left_out[(prices.left_out <= today) & (prices.left_out > today - _RECENT_DAYS)]
    ):
        day, dates = to_date(left_out[0]), counted(len(left_out), "date")
        detail = f"{one.name} has no positive price on {dates}, from {day} on; the one before stands in."
        yield Finding("left_out", "warning", detail, day)
    for finding in frozen(prices.days[:end], prices.growth[:end], settings):
        yield Finding("stale", "warning", f"{one.name} ({one.share}): {finding.detail}", finding.date)
    if settings.holds_returns:
        rows = one.holding.vintages.current()
        rows = rows[rows.days <= today]
        if doubt := unit_doubt(Periods(rows.days, rows.values, rows.days, Calendar.of(rows.days)), settings):
            yield Finding("doubtful_unit", "warning", f"{one.name} ({one.share}): {doubt}")


def _believed(one: _Read, first: int, end: int) -> Iterator[Finding]:
    """Point out the moves that are the size of a split, where nothing but the close could tell."""
    prices = one.prices
    if prices.lists_splits or prices.bars is not None:
        return
    falls = -np.diff(np.log(prices.growth[first:end]))
    for t in np.flatnonzero(np.abs(falls) > SMALLEST_SPLIT):
        if ratio := usual_ratio(falls[t]):
            day = to_date(prices.days[first + t + 1])
            detail = (
                f"The move of {one.name} ({one.share}) on {day} is the size of {split_name(ratio)}, but "
                "nothing confirms one, so it counts as real. If it is one, give adjusted prices or state it."
            )
            yield Finding("holding_jump", "warning" if end - first - t <= _NEWS else "info", detail, day)


def _mixed_currencies(read: Sequence[_Read]) -> Iterator[Finding]:
    stated = sorted({main_unit(code)[0] for one in read if (code := one.holding.settings.currency)})
    if len(stated) > 1:
        detail = f"The holdings are in {' and '.join(stated)}. A portfolio converts nothing; a book does."
        yield Finding("currencies", "warning", detail)
