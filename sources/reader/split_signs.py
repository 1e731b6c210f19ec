"""What a table has beside a price or a volume that tells a split from a crash."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...calendars.periods import Days
from ...config.sources import ReaderOptions
from ..reading import SPLIT_SIGNS
from .cells.numbers import Values
from .cells.shapes import Mask
from .cells.words import ADJUSTED_WORDS, CLOSE_WORDS, VOLUME_WORDS, key
from .layouts.headers import Column
from .layouts.table import Table
from .quotes import Quote, is_adjusted, only_close

#: What Yahoo, Alpha Vantage, Tiingo and Nasdaq call the new shares for each old one.
_SPLIT_WORDS = ("stocksplits", "splitcoefficient", "splitfactor", "splitratio")
_NAMES = pd.Index(SPLIT_SIGNS)


def sign_columns(table: Table, quotes: Mapping[Column, Quote], column: Column) -> dict[str, Column]:
    """Return the columns of SPLIT_SIGNS that go with a column, which is not among them itself."""
    named = {key(one.name): one for one in reversed(table.columns) if one.has_numbers}
    if quotes:
        # Of an adjusted quote and a plain one, a volume belongs to the plain one, which comes last.
        quote = quotes.get(column) or next(
            (q for q in reversed([*quotes.values()]) if column in q.volumes), None
        )
        closes, volumes = ([quote.close], list(quote.volumes)) if quote else ([], [])
    else:
        closes = [named[word] for word in CLOSE_WORDS + ADJUSTED_WORDS if word in named]
        volumes = [named[word] for word in VOLUME_WORDS if word in named]
    if column in volumes:
        found = {"close": closes}
    elif column in quotes or column in closes:
        found = {"volume": volumes}
    else:
        return {}
    if not quotes or only_close(quotes):
        if "volume" in found and is_adjusted(column):
            # A book's shares are valued at the price that they traded for.
            found["close"] = [named[word] for word in CLOSE_WORDS if word in named]
        found["split"] = [named[word] for word in _SPLIT_WORDS if word in named]
    return {name: candidates[0] for name, candidates in found.items() if candidates}


def read_signs(
    table: Table,
    options: ReaderOptions,
    columns: Mapping[str, Column],
    days: Days,
    present: Mask,
    index: pd.Index,
) -> pd.DataFrame | None:
    """Return SPLIT_SIGNS on `index`, the dates of the rows that are `present`, or None if there are none."""
    if not columns:
        return None
    distinct, first_rows, counts = np.unique(days[present], return_index=True, return_counts=True)
    signs = {name: np.full(len(distinct), np.nan) for name in SPLIT_SIGNS}
    for name, column in columns.items():
        values = table.aside(column, options)
        if name == "split":
            signs[name] = _listed_splits(values, days, distinct)
        else:
            # Rows of one date may be hours of it, or rival copies: neither has the day's own figure.
            signs[name] = np.where(counts == 1, values[present][first_rows], np.nan)
    rows = np.column_stack(list(signs.values()))
    return None if np.isnan(rows).all() else pd.DataFrame(rows, index, _NAMES, copy=False)


def _listed_splits(ratios: Values, days: Days, kept: Days) -> Values:
    """Return each kept day's ratio, or 1. A split on a row without a value shows in the next value."""
    listed = np.full(len(kept), np.nan if np.isnan(ratios).all() else 1.0)
    rows = (ratios > 0) & (ratios != 1) & (days <= kept[-1])
    listed[np.searchsorted(kept, days[rows])] = ratios[rows]
    return listed
