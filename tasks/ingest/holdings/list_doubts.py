"""Doubts about the list that stands on a date."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ....analyses.book import Book
from ....calendars.periods import LONGEST_HOLIDAY, Calendar, Days, to_date, to_day
from ....core.quotes.splits import split_name
from ....sources import Finding
from ....sources.reading import counted
from ..quality import STALE_STEPS
from .holdings import Holdings
from .splits import Listed, split_step
from .valuation import Priced

# A file's value may be of another day than our price. Beyond this, in logs, one of them is wrong.
_DISAGREES = 0.25
# This morning's list may follow the last close by so many weekdays, as after Christmas.
_HOLIDAYS = 3
# How often lists come is read from so many of the last.
_RECENT, _FEWEST = 12, 4


def share_of(amount: float, book: Book) -> str:
    """Word an amount as a share of the book on its last day."""
    if np.isnan(amount) or not book.base[-1]:
        return "value unknown"
    return f"{100 * amount / book.base[-1]:.1f} %"


def list_doubts(holdings: Holdings, book: Book, as_of: date) -> Iterator[Finding]:
    number, by_name = int(book.lists[-1]), {one.line.name: one for one in holdings.valuation.lines}
    held = {int(place): by_name[book.symbols[place]] for place in np.flatnonzero(book.held[-1])}
    day = to_date(book.list_days[number])
    yield from _unpriced(book, held, day)
    yield from _overdue(holdings, book.list_days[: number + 1], as_of)
    if np.busday_count(to_date(book.days[-1]), day) > _HOLIDAYS:
        detail = f"The list of {day} is valued at the prices of {to_date(book.days[-1])}, which are the last."
        yield Finding("stale", "warning", detail, to_date(book.days[-1]))
    for place, one in held.items():
        if not isinstance(one.quoted, str) and one.quoted.holding and not np.isnan(book.prices[-1, place]):
            yield from _ambiguous(one)
            yield from _other_value(holdings, book, place, one, number)
            yield from _unfunded(holdings, book, place, one, number)


def _unpriced(book: Book, held: dict[int, Priced], day: date) -> Iterator[Finding]:
    places = np.flatnonzero(book.on(slice(-1, None)).unpriced[0])
    if not len(places):
        return
    values, told = book.values[-1, places], []
    for place in places[np.argsort(-np.abs(values))].tolist():
        why = quoted if isinstance(quoted := held[place].quoted, str) else "no price yet"
        told.append(f"{book.symbols[place]} ({share_of(book.values[-1, place], book)}, {why})")
    total = "" if np.isnan(values).all() else f", {share_of(np.nansum(np.abs(values)), book)} of the book"
    detail = f"The risk leaves out {counted(len(places), 'line')} without a price{total}: {'; '.join(told)}."
    yield Finding("unpriced", "warning", detail, day)


def _overdue(holdings: Holdings, list_days: Days, as_of: date) -> Iterator[Finding]:
    """Lists that have come at a steady step are expected to go on. Others come when there is a trade."""
    settings, recent = holdings.settings, list_days[-_RECENT:]
    last, age = to_date(recent[-1]), to_day(as_of) - settings.lag_days - int(recent[-1])
    allowed = settings.source.stale_after_days
    if allowed is None and len(recent) >= _FEWEST and getattr(settings.source, "date", None) != "latest":
        usual = Calendar.of(recent)
        if usual.frequency != "irregular" and not usual.missing(recent).any():
            allowed = round(STALE_STEPS * usual.step) + LONGEST_HOLIDAY
    if allowed and age > allowed:
        detail = f"The last list of positions is of {last}, {age} days before {as_of}; {allowed} are allowed."
        yield Finding("stale", "warning", detail, last)


def _ambiguous(one: Priced) -> Iterator[Finding]:
    assert not isinstance(one.quoted, str)
    if one.quoted.holding and one.quoted.rivals:
        detail = (
            f"{one.line.name} is valued by {one.quoted.holding.settings.id}, but could be "
            f"{' or '.join(one.quoted.rivals)}; say which in symbols."
        )
        yield Finding("ambiguous_symbol", "warning", detail)


def _other_value(holdings: Holdings, book: Book, place: int, one: Priced, number: int) -> Iterator[Finding]:
    """Compare the quantity times our price with the file's value, in the book's currency or the line's."""
    assert not isinstance(one.quoted, str)
    line, row = one.line, max(int(np.searchsorted(book.days, book.list_days[number], "right")) - 1, 0)
    ours = line.quantities[number] * book.prices[row, place]
    theirs = (
        line.values[number]
        if not np.isnan(line.values[number])
        else line.quantities[number] * line.prices[number]
    )
    if not (ours and theirs and ours / theirs > 0) or one.is_future:
        return
    currencies = (
        [line.value_currency]
        if line.is_stated[number]
        else [book.currency, line.currency, one.quoted.currency]
    )
    ratios = [ours / (theirs * holdings.valuation.rate(code)[row]) for code in currencies if code]
    if not (np.abs(np.log(ratios)) <= _DISAGREES).any() and not np.isnan(ratios).all():
        ratio, held = next(one for one in ratios if not np.isnan(one)), book.exposures[-1, place]
        detail = (
            f"The quantity of {line.name} times its price is {ratio:.3g} times its value in the file; the "
            f"book has {held:,.0f} {book.currency}. Check the price's currency and multiplier, and whether "
            "it is adjusted for a later split."
        )
        yield Finding("other_value", "warning", detail, to_date(book.list_days[number]))


def _unfunded(holdings: Holdings, book: Book, place: int, one: Priced, number: int) -> Iterator[Finding]:
    """Tell of a quantity that changed by just a split's ratio, where nothing else in the book paid for it."""
    growth = Listed(book.list_days, one.line.quantities).growth_to(number)
    if not (growth > 0 and (step := split_step(np.log(growth), 1e-3))) or (
        one.prices and one.prices.lists_splits
    ):
        return
    row = min(int(np.searchsorted(book.days, book.list_days[number])), len(book.days) - 1)
    bought, inflow = book.trades[row, place], book.value[row] - book.value[row - 1] - book.profits[row].sum()
    if bought and abs(inflow / bought - 1) < _DISAGREES:
        day = to_date(book.list_days[number])
        detail = (
            f"The quantity of {one.line.name} on {day} changed as in {split_name(np.exp(step))}, and no "
            "cash moved. It counts as a trade; if it is a split, state it in splits."
        )
        yield Finding("holding_jump", "warning", detail, day)
