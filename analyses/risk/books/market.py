"""A valued book as the core's model reads it."""

from collections.abc import Sequence

import numpy as np

from ....core.books.market import Holding, Market
from ....core.risk.forecast import FIGURES, RiskForecasts
from ...book import Book, Values
from ...rows import seven_digits

#: Put before the id of a series that is no line of the book, which a symbol may be spelled like.
_SERIES = "series:"


def market_of(book: Book, horizons: Sequence[int]) -> Market:
    holdings = {series_name(name): Holding(returns) for name, returns in book.proxy_returns.items()}
    for column, symbol in enumerate(book.symbols):
        proxy = series_name(book.proxies[symbol]) if symbol in book.proxies else None
        holdings[symbol] = Holding(
            book.returns[:, column], book.carried[:, column], book.bars.get(symbol), proxy
        )
    return Market(book.days.astype("M8[D]"), holdings, horizons)


def series_name(series_id: str) -> str:
    """Return a series' name in the market."""
    return _SERIES + series_id


def shown(name: str) -> str:
    """Return a name of the market as the user wrote it."""
    return name.removeprefix(_SERIES)


def in_percent(figures: RiskForecasts, base: Values) -> RiskForecasts:
    """Turn money into percent of each origin's base."""
    is_empty = ~(base > 0)[:, None, None]
    per_unit = 100 / np.where(is_empty, np.nan, base[:, None, None])
    percent = {name: seven_digits(getattr(figures, name) * per_unit) for name in FIGURES}
    reasons = np.where(is_empty, "the book holds nothing", figures.reasons)
    return RiskForecasts(figures.models, figures.horizons, figures.confidences, reasons=reasons, **percent)


def in_money(percent: Values, base: Values) -> Values:
    """The first axis is that of the origins."""
    return np.asarray((percent.T * base / 100).T)
