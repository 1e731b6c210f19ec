"""The days from which a daily series' results may differ from those that release 0.3 stored.

They go into the fingerprint in place of a new version of the method, so that every other series keeps its
results. The thresholds here are that release's, and decide nothing else.
"""

from datetime import date

import numpy as np

from ...analyses.study import Study
from ...calendars.periods import to_day
from ...core.quotes.false_closes import close_is_open
from ...core.quotes.filled import STILL, has_moved, recent_sum, slow_steps
from ...core.quotes.table import Flags, Values

_FEWEST_RETURNS, _LONGEST_HALT = 100, 60
_SPLIT_OF_PRICE, _SPLIT_OVER_RANGE, _SPLIT_OF_VOLUME = 0.2, 4, 0.35
#: India's expiry day moved in September 2025, which the longest horizon reaches from here.
_SEES_NEW_EXPIRIES = to_day(date(2025, 3, 1))


def corrected_days(study: Study) -> Values:
    """Return a split's step on its day, 1 on the other days that are read differently now, and else 0."""
    if study.sample.frequency != "daily":
        return study.splits
    with np.errstate(all="ignore"):
        return np.where(study.splits != 0, study.splits, _read_differently(study))


def _read_differently(study: Study) -> Flags:
    levels, (_, high, low) = study.sample.levels.to_numpy(), study.bars.T
    if study.settings.kind == "volume":
        return (_moves(np.sqrt(high * low)) > _SPLIT_OF_VOLUME) | (study.sample.days >= _SEES_NEW_EXPIRIES)
    if study.settings.kind == "return":
        return _seldom_moves(np.abs(levels / 100) >= STILL)
    was_split = _moves(levels) > np.maximum(_SPLIT_OF_PRICE, _SPLIT_OVER_RANGE * np.log(high / low))
    seldom = np.append(False, _seldom_moves(has_moved(levels)[1:]))
    return np.asarray(
        was_split & (high > low) | seldom | (levels <= 0) | close_is_open(levels, *study.bars.T)
    )


def _moves(prices: Values) -> Values:
    return np.abs(np.diff(np.log(prices), prepend=np.nan))


def _seldom_moves(moved: Flags) -> Flags:
    seldom: Flags = (slow_steps(moved) > 0) | (recent_sum(moved, _LONGEST_HALT + 1) == 0)
    seldom[: _FEWEST_RETURNS - 1] = False
    return seldom
