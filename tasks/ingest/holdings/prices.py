"""A holding's price in two forms: what an investment grew to, and what one share cost on the day.

A provider's prices may be either, or neither. They may be adjusted for splits and dividends, be adjusted anew
with each delivery, or slip into another unit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....calendars.periods import Days, to_day
from ....config import SeriesConfig
from ....config.series import RETURN_UNITS
from ....core.quotes.false_closes import close_is_open
from ....core.quotes.splits import find_splits
from ....core.quotes.table import Quotes
from ....sources.reading import BESIDE
from ...prepare.left_out import filled_days
from ...prepare.unit_slips import slip_positions
from ..factors import is_rescalable
from ..linking import chain_linked, exact_rescalings
from ..rescalings import Restatement
from ..vintages import Values, Vintages
from .splits import Listed, adjustments, confirmed_by, splits_in

# A slip lands within so many decades of a power of ten. Prices do move tenfold, so that needs to be closer.
_NEAR_POWER, _NEAR_TEN = 0.1, 0.04
# The unit on a day is that of most of so many prices up to it.
_UNIT_DAYS = 21


@dataclass(frozen=True)
class Prices:
    """Each array has a value for each day with a positive price."""

    days: Days
    #: With dividends, and without splits and unit slips. Later deliveries leave its digits alone.
    growth: Values
    #: As traded, in the unit of the first day.
    traded: Values
    #: The log of the new shares for each old one, and that of the factor which undoes a slip; mostly 0.
    share_steps: Values
    unit_steps: Values
    #: The logs of the open, high and low over the close; None if there are none.
    bars: NDArray[np.float32] | None = None
    #: The days whose price was zero or below.
    left_out: Days = field(default_factory=lambda: np.empty(0, np.int64))
    #: Whether the source lists its splits.
    lists_splits: bool = False
    #: The days of the splits that nothing shows but the quantity in the next list.
    confirmed_splits: tuple[int, ...] = ()

    def last_by(self, days: Days) -> Days:
        """Return the place of the newest price on each of some days, or -1."""
        return np.searchsorted(self.days, days, "right") - 1

    def in_unit_of(self, day: int) -> "Prices":
        """Return the prices in the unit that they had around a day."""
        end = max(int(np.searchsorted(self.days, day, "right")), 1)
        if not self.unit_steps[:end].any():
            return self
        recent = np.sort(np.cumsum(self.unit_steps[:end])[-_UNIT_DAYS:])
        return replace(self, traded=self.traded * math.exp(-recent[len(recent) // 2]))


@dataclass(frozen=True)
class Holding:
    """A series that can be held."""

    settings: SeriesConfig
    vintages: Vintages

    def known_by(self, day: int) -> "Holding":
        known = self.vintages.known_from <= day
        return self if known.all() else Holding(self.settings, self.vintages[known])

    @cached_property
    def prices(self) -> Prices:
        return self.prices_given({}, Listed())

    def prices_given(self, stated: Mapping[date, float], listed: Listed) -> Prices:
        """Tell the splits also from those that the user states, and from the quantities in a book's lists."""
        rescalings = exact_rescalings(self.vintages) if is_rescalable(self.settings) else []
        rows = chain_linked(self.vintages, rescalings).current()
        values = _compounded(rows.values, self.settings)
        beside = dict(zip(BESIDE, rows.bar_rows().T, strict=True)) | {"close": values}
        quotes = Quotes.of(rows.days, **beside)[
            (values > 0) & ~filled_days(rows.days, rows.values, self.settings)
        ]
        none, left_out = np.zeros(len(quotes.days)), rows.days[values <= 0]
        if not (is_rescalable(self.settings) and len(quotes.days)):
            return Prices(quotes.days, quotes.close, quotes.close, none, none, left_out=left_out)
        lists_splits = not np.isnan(quotes.split[-1])
        quotes = _with_splits(quotes, {to_day(day): ratio for day, ratio in stated.items()})
        confirmed = _not_shown(quotes, confirmed_by(listed, quotes))
        prices = self._of_quotes(_with_splits(quotes, confirmed), rescalings, listed)
        return replace(
            prices, left_out=left_out, lists_splits=lists_splits, confirmed_splits=tuple(confirmed)
        )

    def _of_quotes(self, quotes: Quotes, rescalings: list[Restatement], listed: Listed) -> Prices:
        found = find_splits(quotes)
        unit_steps = _unit_steps(quotes.close, found.steps, found.share_steps)
        to_plain = _plain_over_adjusted(self.vintages, quotes.days)
        shown = np.where(unit_steps == 0, found.share_steps, 0)
        in_plain = splits_in(to_plain)
        # The splits that the prices show, adjusted or plain, are in the prices as traded already.
        hidden = np.where((shown == 0) & (in_plain == 0) & (quotes.split > 0), quotes.split, 1)
        scale_steps, share_steps = adjustments(quotes.days, np.log(hidden), rescalings, listed)
        return Prices(
            quotes.days,
            growth=quotes.close * np.exp(np.cumsum(shown + unit_steps)),
            traded=quotes.close * to_plain * np.exp(np.cumsum(scale_steps + unit_steps)),
            share_steps=shown + in_plain + share_steps,
            unit_steps=unit_steps,
            bars=_bars(quotes),
        )


def _compounded(values: Values, settings: SeriesConfig) -> Values:
    if not (unit := RETURN_UNITS.get(settings.input or "")):
        return values
    gross: Values = np.maximum(1 + values / unit, 0)
    return gross.cumprod() if settings.holds_returns else gross


def _with_splits(quotes: Quotes, splits: Mapping[int, float]) -> Quotes:
    """Add splits to those that the source lists. One on a day without a price shows in the next."""
    ratios = quotes.split.copy()
    for day, ratio in splits.items():
        if day <= quotes.days[-1]:
            ratios[np.searchsorted(quotes.days, day)] = ratio
    return replace(quotes, split=ratios)


def _not_shown(quotes: Quotes, splits: Mapping[int, float]) -> dict[int, float]:
    """Return those of the splits that the quotes do not show by themselves."""
    shown = set(quotes.days[find_splits(quotes).share_steps != 0].tolist()) if splits else set()
    return {day: ratio for day, ratio in splits.items() if day not in shown}


def _unit_steps(prices: Values, steps: Values, share_steps: Values) -> Values:
    """Return the log of the factor that undoes each slip, and each step back from one."""
    decades = np.diff(np.log10(prices), prepend=np.log10(prices[0]))
    powers = np.rint(decades)
    found = steps - share_steps
    near = np.flatnonzero((powers != 0) & (np.abs(decades - powers) < _NEAR_POWER)).tolist()
    slips = set(slip_positions(prices, "price")) if near else set()
    is_sure = (np.abs(powers) > 1) | (np.abs(decades - powers) < _NEAR_TEN)
    departures: list[float] = []
    for t in near:
        if departures and departures[-1] == -powers[t]:
            departures.pop()
        elif found[t] or (t in slips and not share_steps[t] and is_sure[t]):
            departures.append(powers[t])
        else:
            continue
        found[t] = -powers[t] * math.log(10)
    return found


def _plain_over_adjusted(vintages: Vintages, days: Days) -> Values:
    """Return the plain close over the adjusted one as each was first delivered, or 1 if there is only one."""
    ratios = vintages.bar_rows()[:, BESIDE.index("close")] / np.where(
        vintages.values > 0, vintages.values, np.nan
    )
    given = ratios > 0
    if not given.any():
        return np.ones(len(days))
    known, first = np.unique(vintages.days[given], return_index=True)
    return np.asarray(ratios[given][first][np.maximum(np.searchsorted(known, days, "right") - 1, 0)])


def _bars(quotes: Quotes) -> NDArray[np.float32] | None:
    if np.isnan(quotes.high).all():
        return None
    bars = np.array([quotes.open, quotes.high, quotes.low])
    usable = (bars > 0) & (bars < np.inf) & ~close_is_open(quotes.close, *bars)
    return np.log(np.where(usable, bars, np.nan) / quotes.close).T.astype(np.float32)
