"""A book's forecast is scored on the positions that it was made for, held unchanged to its horizon.

They are read from what was stored beside it. So no list that comes late or is corrected, and no edit of
the settings, changes what it is scored on.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...analyses.book import Book, Values
from ...calendars.periods import Days
from ..ingest.holdings.assembly import assemble
from ..ingest.holdings.holdings import Holdings
from .known import Columns


@dataclass(frozen=True)
class Held:
    """Reads the outcomes of one book, as `Known` does those of a series."""

    #: None while the book can't be valued.
    holdings: Holdings | None
    #: For each origin, as a day, and symbol: its weight in the forecast that counts.
    weights: pa.Table
    #: The book's last close that is known.
    last_day: int

    def outcomes(self, target: str, horizon: int, origins: Days) -> Columns | None:
        """Return the columns of KNOWN_TYPES for the origins whose horizon has passed."""
        if self.holdings is None or target != "return":
            return None
        days, origins = self._book.days, np.intersect1d(origins, self._origins)
        gains = self._gains(horizon)[np.searchsorted(self._origins, origins)]
        origins, gains = origins[~np.isnan(gains)], gains[~np.isnan(gains)]
        ends = days[np.searchsorted(days, origins, "right") - 1 + horizon]
        return {
            "origin": origins.astype("M8[D]"),
            "horizon": horizon,
            "at_origin": 0.0,
            "target_date": ends.astype("M8[D]"),
            "outcome": 100 * np.log1p(np.where(gains > -1, gains, np.nan)),
            "total_loss": np.where(gains > -1, np.nan, -100 * gains),
            "known_on": (ends + self.holdings.settings.lag_days).astype("M8[D]"),
        }

    def _gains(self, horizon: int) -> Values:
        """Return for each origin what its weights earned, or NaN if that is not known."""
        if horizon not in self._by_horizon:
            book = self._book
            starts = np.searchsorted(book.days, self._origins, "right") - 1
            has_passed = (starts >= 0) & (starts + horizon < len(book.days))
            gains, ends = np.where(has_passed, 0.0, np.nan), np.where(has_passed, starts + horizon, 0)
            places = {symbol: place for place, symbol in enumerate(book.symbols)}
            for symbol, (at, weights) in self._lines.items():
                if symbol in places:
                    growth = np.cumprod(1 + np.nan_to_num(book.returns[:, places[symbol]]))
                    gains[at] += weights * (growth[ends[at]] / growth[starts[at]] - 1)
                else:
                    gains[at] = np.nan
            self._by_horizon[horizon] = gains
        return self._by_horizon[horizon]

    @cached_property
    def _by_horizon(self) -> dict[int, Values]:
        return {}

    @cached_property
    def _origins(self) -> Days:
        return np.unique(self.weights["origin"].to_numpy())

    @cached_property
    def _lines(self) -> dict[str, tuple[Days, Values]]:
        """For each symbol with a weight: the places of its origins, and its weights."""
        rows = self.weights.filter(np.nan_to_num(self.weights["weight"].to_numpy()) != 0)
        lines = rows.group_by("symbol").aggregate([("origin", "list"), ("weight", "list")]).sort_by("symbol")
        return {
            symbol.as_py(): (
                np.searchsorted(self._origins, origins.values.to_numpy()),
                weights.values.to_numpy(),
            )
            for symbol, origins, weights in zip(
                lines["symbol"], lines["origin_list"], lines["weight_list"], strict=True
            )
        }

    @cached_property
    def _book(self) -> Book:
        """It has the lines too that a corrected list no longer names."""
        assert self.holdings
        valuation, book = self.holdings.valuation, self.holdings.book
        absent = self._lines.keys() - set(book.symbols)
        if gone := sorted(filter(valuation.can_value, absent)):
            book = assemble(valuation, gone)
        # A line that has lost its prices would count as one that never moves.
        priced = tuple(name if np.isfinite(book.prices[-1, i]) else "" for i, name in enumerate(book.symbols))
        return replace(book, symbols=priced).on(
            slice(int(np.searchsorted(book.days, self.last_day, "right")))
        )
