"""The vintages that put a series' history on another scale: a split, a dividend, a new unit or datum."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...calendars.periods import Days, to_index
from .factors import common_factor, exact_factor
from .vintages import Values, Vintages

# From so many revised values on, a change of scale shows however small it is.
_ENOUGH = 6
# A change of scale explains all but this share of the revisions; the rest is rounding.
_UNEXPLAINED = 0.1
_NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Scale:
    """A scale that the series has had. A value on it is `factor * value + shift` on the newest."""

    factor: float = 1.0
    shift: float = 0.0
    #: The factor that leads from the series' first scale to this one. No later rescaling changes it.
    since_first: float = 1.0
    #: The first day that was not observed yet when the scale was given up.
    until: int = _NEVER


@dataclass(frozen=True)
class RestatedSeries:
    #: The newest vintage, after the earlier values that a rescaling withdrew, all on the newest scale.
    observations: pd.Series
    #: From the oldest to the newest.
    scales: tuple[Scale, ...]

    @property
    def rescaled_until(self) -> int | None:
        """The first day that no rescaling has touched; None if there has been none."""
        return self.scales[-2].until if len(self.scales) > 1 else None


def restated(vintages: Vintages) -> RestatedSeries:
    """Return a series' observations on its newest scale, and the scales that it has had."""
    current = vintages.current()
    scales, days, values = [Scale()], current.days[:0], current.values[:0]
    for factor, shift, until, withdrawn in _rescalings(vintages) if len(current) else ():
        scales = [
            Scale(factor * one.factor, factor * one.shift + shift, one.since_first, min(one.until, until))
            for one in scales
        ] + [Scale(since_first=factor * scales[-1].since_first)]
        days = np.concatenate([withdrawn.days, days])
        values = factor * np.concatenate([withdrawn.values, values]) + shift
    days, newest = np.unique(days, return_index=True)
    earlier = days < current.days[:1].min(initial=_NEVER)
    days = np.concatenate([days[earlier], current.days])
    values = np.concatenate([values[newest][earlier], current.values])
    return RestatedSeries(pd.Series(values, index=to_index(days)), tuple(scales))


@dataclass(frozen=True)
class Restatement:
    """A delivery that revised much of the history, with the values that stood before and after it."""

    #: Its place among the series' `deliveries`.
    number: int
    before: Vintages
    after: Vintages

    @cached_property
    def shared(self) -> tuple[Vintages, Vintages]:
        """The rows before and after, on the days that have both."""
        _, old, new = np.intersect1d(
            self.before.days, self.after.days, assume_unique=True, return_indices=True
        )
        return self.before[old], self.after[new]

    @cached_property
    def factor(self) -> float | None:
        """The exact factor, if it has one. A provider that adjusts late leaves the last few days alone."""
        old, new = (rows.values for rows in self.shared)
        end = int(np.flatnonzero(old != new).max(initial=0)) + 1
        return exact_factor(old[:end], new[:end]) if 2 * end > len(old) else None


def deliveries(vintages: Vintages) -> Days:
    """Number each row by the delivery that brought it, from 0 for the oldest."""
    order = np.lexsort((vintages.recorded, vintages.known_from))
    number = np.zeros(len(vintages), dtype=np.int64)
    begins = (np.diff(vintages.known_from[order]) != 0) | (np.diff(vintages.recorded[order]) != 0)
    number[order[1:]] = np.cumsum(begins)
    return number


def restatements(vintages: Vintages) -> Iterator[Restatement]:
    """Yield the deliveries that revised over a quarter of the values that they kept, oldest first."""
    if len(vintages.current()) == len(vintages):
        return
    number = deliveries(vintages)
    had, has = ~np.isnan(vintages.previous_values()), ~np.isnan(vintages.values)
    revised, added = np.bincount(number, had & has), np.bincount(number, has & ~had)
    carried_over = np.cumsum(added - np.bincount(number, had & ~has)) - added
    for one in np.flatnonzero(4 * revised > carried_over).tolist():
        yield Restatement(one, vintages[number < one].current(), vintages[number <= one].current())


def _rescalings(vintages: Vintages) -> Iterator[tuple[float, float, int, Vintages]]:
    """Yield each one's factor and shift, the first day that it did not find, and what it withdrew."""
    for one in restatements(vintages):
        old, new = (rows.values for rows in one.shared)
        revised = old != new
        change = _change_of_scale(old[revised], new[revised]) if 2 * revised.sum() > len(old) else None
        # A small dividend drowns in the rounding of the prices, or looks like a shift.
        if (change is None or change[1]) and one.factor:
            change = one.factor, 0.0
        if change:
            later = vintages.days[vintages.days > one.before.days[-1]]
            yield (
                *change,
                int(later.min(initial=_NEVER)),
                one.before[~np.isin(one.before.days, one.after.days)],
            )


def _change_of_scale(old: Values, new: Values) -> tuple[float, float] | None:
    """Return the factor and the shift that lead from old values to new ones, if any do."""
    if len(old) < _ENOUGH or not np.ptp(old):
        factor = common_factor(old, new)
        return (factor, 0.0) if factor else None

    def unexplained(change: tuple[float, float]) -> float:
        return float(np.quantile(np.abs(new - change[0] * old - change[1]), 0.75))

    ratio = float(np.median(new[old != 0] / old[old != 0]))
    simple = min((ratio, 0.0), (1.0, float(np.median(new - old))), key=unexplained)
    slope, intercept = np.polyfit(old, new, 1)
    both = float(slope), float(intercept)
    # Two numbers always fit the rounding a little better than one.
    best = (
        both if unexplained(both) + 1e-9 * np.abs(new).max() < _UNEXPLAINED * unexplained(simple) else simple
    )
    return best if best[0] > 0 and unexplained(best) < _UNEXPLAINED * np.median(np.abs(new - old)) else None
