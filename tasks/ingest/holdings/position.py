"""One line of a book through its lists: how much is held at each close, what it earned, and its trades."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....calendars.periods import Days
from ..vintages import Values
from .columns import Column
from .splits import SMALLEST_SPLIT, split_step

# A smaller share of a position is the rounding of a list, and no trade or dividend.
_ROUNDING = 1e-6
# A quantity keeps so many decimals, so that a split of whole shares gives whole shares.
_DECIMALS = 9
# A file's value may be of a day whose price was this much off ours, in logs.
_OTHER_DAY = 0.15


@dataclass(frozen=True)
class Standing:
    """Which list stands when. The days are the book's from its first list on."""

    days: Days
    list_days: Days

    @cached_property
    def closing(self) -> Days:
        """For each day, the list that stands from its close."""
        return np.searchsorted(self.list_days, self.days, "right") - 1

    @cached_property
    def opening(self) -> Days:
        """For each day but the first, the list that it began with, which may be the weekend's."""
        return np.searchsorted(self.list_days, self.days[1:], "left") - 1

    @cached_property
    def valued_on(self) -> Days:
        """For each list, the last day by its date."""
        return np.searchsorted(self.days, self.list_days, "right") - 1


@dataclass(frozen=True)
class Sizes:
    """A line in each list. Where it has a `value`, in the book's currency, that decides the exposure."""

    present: NDArray[np.bool_]
    quantities: Values
    values: Values
    is_future: bool
    #: What it is worth by the file alone, for as long as it has no price.
    unpriced_values: Values


@dataclass(frozen=True)
class Position:
    """The fields of `Book` for one line, from the first list on."""

    quantities: Values
    exposures: Values
    values: Values
    profits: Values
    trades: Values
    #: The cash that it has brought since the list: dividends, or a future's gains.
    paid: Values
    #: Its value and its exposure in each list, on that list's date.
    listed_values: Values
    listed_exposures: Values


def position(sizes: Sizes, column: Column, standing: Standing) -> Position:
    """Hold each list's units until the next. `column` is on the standing's days."""
    closing, valued_on, is_priced = standing.closing, standing.valued_on, ~np.isnan(column.prices)
    # A line that is listed before its first price is valued from that price on.
    first_price = np.maximum(valued_on, np.argmax(is_priced))
    by_value = ~np.isnan(sizes.values) & sizes.present
    units = np.where(by_value, sizes.values / column.prices[first_price], sizes.quantities)
    # Counted in the shares of the first day, a position is the same before and after a split.
    units = np.nan_to_num(units) / column.shares[first_price]
    counted = sizes.quantities / column.shares[valued_on]
    worth = np.nan_to_num(column.prices * column.shares)
    earned = worth[:-1] * np.nan_to_num(column.returns[1:])

    def values_of(lists: Days | slice, rows: Days | slice) -> Values:
        priced = np.where(sizes.is_future, 0, units[lists] * worth[rows])
        return np.where(is_priced[rows], priced, np.where(sizes.present, sizes.unpriced_values, 0)[lists])

    quantities = np.where(np.isnan(counted), np.where(units != 0, units, np.nan), counted)[closing]
    return Position(
        quantities=np.where(sizes.present[closing], (quantities * column.shares).round(_DECIMALS), 0),
        exposures=units[closing] * worth,
        values=values_of(closing, slice(None)),
        profits=np.append(0.0, units[standing.opening] * earned),
        trades=np.append(0.0, _bought(units, counted, closing) * worth[1:]),
        paid=units[closing] * _paid(earned, worth, sizes.is_future, first_price[closing]),
        listed_values=values_of(slice(None), valued_on),
        listed_exposures=units * worth[valued_on],
    )


def _paid(earned: Values, worth: Values, is_future: bool, since: Days) -> Values:
    """Return what a unit has earned since some days, and does not hold in its own value."""
    dividends = np.where(worth[:-1] > 0, earned - np.diff(worth), 0)
    dividends[np.abs(dividends) < _ROUNDING * worth[1:]] = 0
    so_far = np.append(0.0, np.cumsum(earned if is_future else dividends))
    return np.asarray(so_far - so_far[since])


def _bought(units: Values, counted: Values, closing: Days) -> Values:
    """Return the units bought on each day but the first.

    Where both lists count the shares, the counts decide: a value may be of another hour. Counts that grow
    beside the units by a split's ratio show a split for which the prices were adjusted.
    """
    was, now = closing[:-1], closing[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        kept = counted[was] / counted[now]
        steps = np.log(units[was] / units[now] / kept)
    for t in np.flatnonzero(np.isfinite(steps) & (np.abs(steps) > SMALLEST_SPLIT)):
        kept[t] *= np.exp(split_step(steps[t], _OTHER_DAY))
    bought = np.where(
        np.isfinite(kept), units[now] * (1 - np.nan_to_num(kept, posinf=0, neginf=0)), units[now] - units[was]
    )
    return np.where(np.abs(bought) > _ROUNDING * np.abs(units[now]), bought, 0)
