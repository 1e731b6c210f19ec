"""A book's lines with their contributions to the expected shortfall, and their sums by a further column."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....config.books import CASH
from ...book import Values
from .assessment import Assessment
from .market import in_money
from .shares import NO_SHARE

_NO_PRICE = "It has no price series, so its profit and its risk are not known."
_SUMMED = ("value", "exposure", "weight", "profit", "traded", "contribution", "share")


def position_columns(found: Assessment) -> dict[str, Any]:
    """Return a row for each line that is held or was just sold, and one for the cash."""
    book, origins = found.book, found.origins

    def with_cash(lines: Values, cash: Values | float) -> Values:
        return np.column_stack([lines, np.broadcast_to(cash, len(origins))])

    cash, is_unpriced = book.cash[origins], book.unpriced[origins]
    is_listed = book.held[origins] | (book.profits[origins] != 0) | (book.trades[origins] != 0)
    at, line = np.nonzero(with_cash(is_listed, cash != 0))

    def each(lines: Values, cash: Values | float = 0.0) -> Values:
        return np.asarray(with_cash(lines, cash)[at, line])

    shortfall = in_money(found.ensemble("expected_shortfall")[:, 0, -1], found.base)
    share, exposure = each(np.where(is_unpriced, np.nan, found.shares[:, -1])), each(book.exposures[origins])
    note = np.where(each(is_unpriced.astype(np.float64)), 0, 1)
    return {
        "at": at,
        "symbol": pa.array([*book.symbols, CASH]).take(line),
        "currency": book.currency,
        "quantity": each(book.quantities[origins], cash),
        "value": each(book.values[origins], cash),
        "exposure": exposure,
        "weight": exposure / np.where(found.base > 0, found.base, np.nan)[at],
        "profit": each(np.where(is_unpriced, np.nan, book.profits[origins])),
        "traded": each(book.trades[origins]),
        "horizon": found.figures.horizons[0],
        "confidence": found.figures.confidences[-1],
        "contribution": share * shortfall[at],
        "share": share,
        "proxy": pa.array(
            np.column_stack([found.proxies, np.full(len(origins), None)])[at, line], pa.string()
        ),
        "note": pa.array([_NO_PRICE, NO_SHARE]).take(pa.array(note, mask=~np.isnan(share))),
    }


def group_columns(found: Assessment, positions: dict[str, Any], name: str) -> dict[str, Any]:
    """Add up the positions by a further column. A line that was just sold is where it was the day before."""
    book, at = found.book, positions["at"]
    line = pc.index_in(positions["symbol"], pa.array(book.symbols))
    is_cash, line = pc.is_null(line), line.fill_null(0).to_numpy()
    days = found.origins[at]
    labels = book.label(name, np.where(book.held[days, line], days, days - 1), line)
    figures = {figure: pa.array(positions[figure], from_pandas=True) for figure in _SUMMED}
    lines = pa.table({"at": at, "label": pc.if_else(is_cash, CASH, labels), **figures})
    sums = lines.group_by(["at", "label"], use_threads=False).aggregate(
        [([], "count_all"), *((figure, "sum") for figure in _SUMMED)]
    )
    return {
        "at": sums["at"].to_numpy(),
        "attribute": name,
        "label": sums["label"],
        "lines": sums["count_all"],
        **{same: positions[same] for same in ("currency", "horizon", "confidence")},
        **{figure: sums[f"{figure}_sum"] for figure in _SUMMED},
    }
