"""The part of a fingerprint that a book or a portfolio adds."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analyses.book import Book, Values

Hashes = NDArray[np.uint64]


def book_hash(book: Book, shocked: Collection[str]) -> Hashes:
    """Hash each day's lines. A line's past counts from when it is held, so a purchase redoes no history."""
    days = _mixed(book.days.view(np.uint64))
    total = _mixed(_text(book.currency or "") + days, book.cash, book.value, book.base)
    pasts = {name: _past(days, returns) for name, returns in book.proxy_returns.items()}
    for name in pasts.keys() & set(shocked):
        total += _mixed(_text(name) + pasts[name])
    labels = [
        (np.append(_text(name) + _texts(one.texts.to_pylist()), np.uint64(0)), one.codes)
        for name, one in book.labels.items()
    ]
    for place, symbol in enumerate(book.symbols):
        held = book.held[:, place]
        rows = np.flatnonzero(held | np.append(False, held[:-1]))
        beside = (book.carried[:, place], *(book.bars[symbol].T if symbol in book.bars else ()))
        line = _text(symbol) + _past(days, book.returns[:, place], *beside)[rows]
        if symbol in book.proxies:
            line += _mixed(pasts[book.proxies[symbol]][rows])
        for hashes, codes in labels:
            line += hashes[codes[book.lists[rows], place]]
        tables = (book.quantities, book.exposures, book.values, book.profits, book.trades)
        total[rows] += _mixed(line, *(table[rows, place] for table in tables))
    return total


def _past(days: Hashes, returns: Values, *beside: NDArray[np.generic]) -> Hashes:
    """Hash the returns up to each day. A column beside them adds nothing where it is 0 or NaN."""
    daily = _mixed(days, returns)
    for number, column in enumerate(beside, 1):
        values = np.nan_to_num(column.astype(np.float64))
        rows = np.flatnonzero(values)
        daily[rows] += _mixed(days[rows] + np.uint64(number), values[rows])
    return np.cumsum(daily)


def _mixed(start: Hashes, *columns: Values) -> Hashes:
    mixed = pd.util.hash_array(start)
    for column in columns:
        # Adding 0 turns -0 into 0.
        mixed = pd.util.hash_array(mixed ^ (np.where(np.isnan(column), np.inf, column) + 0.0).view(np.uint64))
    return np.asarray(mixed)


def _texts(texts: list[str]) -> Hashes:
    return np.asarray(pd.util.hash_array(np.array(texts, dtype=object), categorize=False))


def _text(text: str) -> Hashes:
    return _texts([text])
