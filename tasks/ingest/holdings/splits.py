"""The splits that a holding's prices do not show by themselves. All steps are logs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....calendars.periods import Days
from ....core.quotes.splits import usual_ratio
from ....core.quotes.table import Quotes
from ..rescalings import Restatement
from ..vintages import Values

#: No usual split is a smaller step.
SMALLEST_SPLIT = 0.3
# A factor that is a split's may hold a dividend of up to this size too.
_PAYOUT = 0.05
# A rescaling of this size or more changes the unit, as from pence to pounds.
_UNIT = math.log(99)
# A quantity has been multiplied by a split's ratio if it is within this share of that.
_ROUNDING = 0.005


@dataclass(frozen=True)
class Listed:
    """A line's quantity in each list of a book; NaN where there is none."""

    days: Days = field(default_factory=lambda: np.empty(0, np.int64))
    quantities: Values = field(default_factory=lambda: np.empty(0))

    def growth_to(self, number: int) -> float:
        """Return a list's quantity over that of the list before, or NaN."""
        if not 0 < number < len(self.days) or not self.quantities[number - 1]:
            return math.nan
        return float(self.quantities[number] / self.quantities[number - 1])


def split_step(step: float, most_beside: float = _PAYOUT) -> float:
    """Return the step of the usual split that is nearly this one, or 0."""
    ratio = usual_ratio(abs(step), most_beside) if abs(step) > SMALLEST_SPLIT else None
    return math.copysign(math.log(ratio), step) if ratio else 0.0


def splits_in(factors: Values) -> Values:
    """Return the splits by which a factor falls from one day to the next."""
    falls, found = -np.diff(np.log(factors), prepend=math.log(factors[0])), np.zeros(len(factors))
    for t in np.flatnonzero(np.abs(falls) > SMALLEST_SPLIT):
        found[t] = split_step(falls[t])
    return found


def confirmed_by(listed: Listed, quotes: Quotes) -> dict[int, float]:
    """Return the days on which the price steps by a usual ratio, where the next list has as many more shares.

    The quantity must match exactly, since who rebalances after a crash also buys about that many.
    """
    falls, found = -np.diff(np.log(quotes.close)), {}
    for t in np.flatnonzero(np.abs(falls) > SMALLEST_SPLIT):
        day = int(quotes.days[t + 1])
        growth = listed.growth_to(int(np.searchsorted(listed.days, day)))
        if (ratio := usual_ratio(falls[t])) and abs(growth / ratio - 1) < _ROUNDING:
            found[day] = ratio
    return found


def adjustments(
    days: Days, hidden: Values, rescalings: Sequence[Restatement], listed: Listed
) -> tuple[Values, Values]:
    """Return the steps that lead from prices on their first scale to those as traded, and the shares' steps.

    `hidden` are the listed splits for which the prices are adjusted. Each was either in the first delivery,
    or came with a rescaling of the history. A rescaling may also be for a split that is not listed.
    """
    # A rescaling can come before the first price on its scale, so there is room for one more day.
    shares, payouts = np.append(hidden, 0.0), np.zeros(len(days) + 1)
    before_first = shares.copy()
    for one in rescalings:
        assert one.factor
        if abs(fall := -math.log(one.factor)) >= _UNIT:
            continue
        old, new = one.shared
        first = int(np.searchsorted(days, old.days[old.values != new.values][-1], "right"))
        end = max(int(np.searchsorted(days, one.after.days[-1], "right")), first + 1)
        fall -= before_first[first:end].sum()
        before_first[first:end] = 0
        if step := split_step(fall):
            shares[_unlisted_split(days, first, end, step, listed)] += step
        payouts[first] += fall - step
    scales = -shares - payouts
    scales[0] += before_first.sum()
    return scales[:-1], shares[:-1]


def _unlisted_split(days: Days, first: int, end: int, step: float, listed: Listed) -> int:
    """Place a split among the days that came with its rescaling: after the lists that don't show it yet."""
    for number in np.flatnonzero(np.isin(listed.days, days[first:end])).tolist():
        growth = listed.growth_to(number)
        if not (growth > 0 and abs(math.log(growth)) < abs(math.log(growth) - step)):
            break
        first = int(np.searchsorted(days, listed.days[number], "right"))
    return first
