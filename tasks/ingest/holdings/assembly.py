"""Putting a book's valued lines together into a `Book`."""

from collections.abc import Sequence

import numpy as np

from ....analyses.book import Book
from ..vintages import Values
from .columns import weighted_returns
from .portfolio import BASE
from .position import Standing, position
from .totals import Totals
from .valuation import Priced, Valuation

#: An index can't fall to nothing. The outcomes of risk are computed from the lines, and have no such floor.
_WORST_RETURN = -0.99
_OF_POSITION = ("quantities", "exposures", "values", "profits", "trades")


def assemble(
    valuation: Valuation, also: Sequence[str] = (), shocked: Sequence[str] = (), newest_at: int | None = None
) -> Book:
    """Value every line. With `newest_at`, the last list stands from that close, before its own date."""
    days, standing = valuation.days, _standing(valuation, newest_at)
    first, listed = len(days) - len(standing.days), {one.line.name for one in valuation.lines}
    lines = [
        *valuation.lines,
        *(valuation.not_held(name) for name in dict.fromkeys(also) if name not in listed),
    ]
    # The lines are written in one by one, so that a large book is in memory only once.
    shape = len(days), len(lines)
    tables = {name: np.zeros(shape, order="F") for name in ("returns", "prices", *_OF_POSITION)}
    carried, held = np.zeros(shape, bool, "F"), np.zeros(shape, bool, "F")
    totals, bars = Totals(standing, valuation.own_cash()), {}
    for place, one in enumerate(lines):
        column = valuation.column(one)
        tables["returns"][:, place], tables["prices"][:, place] = column.returns, column.prices
        carried[:, place], held[first:, place] = column.carried, one.line.present[standing.closing]
        valued = position(valuation.sizes(one, first + standing.valued_on), column.since(first), standing)
        for name in _OF_POSITION:
            tables[name][first:, place] = getattr(valued, name)
        totals.add(valued)
        if column.bars is not None:
            bars[one.line.name] = column.bars
    base, earned = totals.base_and_returns()
    first_weights = tables["exposures"][first] / (base[0] or 1)
    proxies = _proxies(valuation, lines)
    beside = dict.fromkeys([*proxies.values(), *filter(valuation.can_value, shocked)])
    return Book(
        currency=valuation.lookup.currency,
        symbols=tuple(one.line.name for one in lines),
        days=days,
        carried=carried,
        held=held,
        **tables,
        cash=np.pad(totals.cash, (first, 0)),
        value=np.pad(totals.value, (first, 0)),
        base=np.pad(base, (first, 0)),
        index=_index(first_weights, tables["returns"][: first + 1], earned),
        lists=np.pad(standing.closing, (first, 0), constant_values=-1),
        list_days=valuation.lists.days,
        labels=valuation.lists.labels(np.array([one.line.labels for one in lines]).T),
        bars=bars,
        proxies=proxies,
        proxy_returns={name: valuation.column(valuation.not_held(name)).returns for name in beside},
    )


def _standing(valuation: Valuation, newest_at: int | None) -> Standing:
    """The first list stands from the last close by its date, so that it has a figure at once."""
    days = valuation.days
    list_days = np.maximum(valuation.lists.days, days[0])
    first = int(np.searchsorted(days, list_days[0], "right")) - 1
    list_days[0] = days[first]
    return Standing(days[first:], list_days if newest_at is None else np.minimum(list_days, newest_at))


def _proxies(valuation: Valuation, lines: Sequence[Priced]) -> dict[str, str]:
    named = valuation.lookup.source.proxies
    return {one.line.name: named[one.line.symbol] for one in lines if one.line.symbol in named}


def _index(weights: Values, returns_before: Values, earned: Values) -> Values:
    """Join what the first list's weights would have earned before it, and what the book has earned."""
    holdings = ((weight, returns_before[:, place]) for place, weight in enumerate(weights) if weight)
    before = weighted_returns(holdings, len(returns_before))
    earlier, later = (np.cumprod(1 + np.maximum(returns, _WORST_RETURN)) for returns in (before, earned))
    return np.concatenate([BASE * (earlier / earlier[-1]), BASE * later])
