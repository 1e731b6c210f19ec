"""The rows of a book or a portfolio."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....config.risk import RiskSettings
from ....report.wording import count, some
from ...book import Book, Positions
from ...study import Columns
from ..columns import Notes, risk_columns
from .assessment import Assessment
from .changes import change_columns
from .market import in_money
from .positions import group_columns, position_columns
from .shares import share_columns

_NO_NET_VALUE = "The book has next to no net value, so its percentages are of the gross exposure."


def book_rows(book: Book, origins: Positions, settings: RiskSettings) -> Iterator[Columns]:
    found = Assessment.of(book, origins, settings)
    yield "risk", risk_of(found)
    if stress_tests := found.stress_tests.columns():
        yield "stress_tests", stress_tests
    if book.currency is None:
        yield "risk_shares", share_columns(found)
        return
    yield "positions", (positions := position_columns(found))
    yield from (("position_groups", group_columns(found, positions, name)) for name in book.labels)
    yield "risk_changes", change_columns(found)


def risk_of(found: Assessment) -> dict[str, Any]:
    """Return the columns of `risk`. A portfolio has no money."""
    columns, book = risk_columns(found.figures, found.standing, _notes(found)), found.book
    if book.currency is None:
        return columns
    days = found.origins[columns["at"]]
    base = book.base[days]
    amounts = {
        f"{name}_amount": in_money(columns[name], base) for name in ("value_at_risk", "expected_shortfall")
    }
    return columns | amounts | {"value": book.value[days], "base": base, "currency": book.currency}


def _notes(found: Assessment) -> Notes:
    book, symbols, notes = found.book, np.array(found.book.symbols), np.full(len(found.origins), None)
    has_net_value, unpriced = book.has_net_value, book.unpriced
    for place, day in enumerate(found.origins.tolist()):
        sentences = [] if has_net_value[day] else [_NO_NET_VALUE]
        if left_out := symbols[unpriced[day]].tolist():
            sentences.append(f"It leaves out {count(len(left_out), 'line')} with no price: {some(left_out)}.")
        if filled := symbols[found.proxies[place].astype(bool)].tolist():
            sentences.append(f"A proxy fills the days without a price of {some(filled)}.")
        notes[place] = " ".join(sentences) or None
    return notes
