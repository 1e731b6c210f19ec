"""Why a book's value at risk changed since the close before: the market, or trades."""

from typing import Any

import numpy as np

from ....core.books.forecast import forecast_book
from ...book import Positions, Values
from ..columns import note_where
from .assessment import Assessment
from .market import in_money, in_percent

_NO_CHANGE = "There is no value at risk to compare with."


def change_columns(found: Assessment) -> dict[str, Any]:
    """The market's part is the change had nothing been traded. The trades' part is the rest."""
    book = found.book
    places = np.flatnonzero((found.origins > 0) & (book.lists[found.origins - 1] >= 0))
    days, today = found.origins[places], in_money(found.ensemble("value_at_risk"), found.base)

    earlier = np.setdiff1d(days - 1, found.origins)
    known = dict(zip(found.origins.tolist(), today, strict=True))
    known |= zip(earlier.tolist(), _value_at_risk(found, earlier, book.exposures[earlier]), strict=True)
    after = today[places]
    before = np.array([known[day - 1] for day in days.tolist()]).reshape(after.shape)

    untraded, has_trades = after.copy(), book.trades[days].any(axis=1)
    traded = days[has_trades]
    kept = np.where(book.held[traded - 1], book.exposures[traded] - book.trades[traded], 0)
    untraded[has_trades] = _value_at_risk(found, traded, kept)

    row, horizon, confidence = (index.ravel() for index in np.indices(after.shape))
    return {
        "at": places[row],
        "horizon": np.array(found.figures.horizons)[horizon],
        "confidence": np.array(found.figures.confidences)[confidence],
        "currency": book.currency,
        "previous_date": book.days[days - 1][row].astype("M8[D]"),
        "previous_amount": before.ravel(),
        "by_market": (untraded - before).ravel(),
        "by_trades": (after - untraded).ravel(),
        "value_at_risk_amount": after.ravel(),
        "note": note_where(np.isnan(before + untraded + after).ravel(), _NO_CHANGE),
    }


def _value_at_risk(found: Assessment, days: Positions, exposures: Values) -> Values:
    """Return the ensemble's in money, rounded as it is in `risk`."""
    book, confidences = found.book, found.figures.confidences
    risk = forecast_book(found.market, book.symbols, days, exposures, confidences, ("ensemble",))
    return in_money(in_percent(risk.figures, book.base[days]).value_at_risk[0], book.base[days])
