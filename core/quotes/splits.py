"""Which moves of a price are splits that were left in the data. Prices, volumes and outcomes all ask here.

Where the source lists its splits, the list decides. Otherwise the price must step by one of the usual ratios,
and there are two witnesses: a bar that is narrow beside the step, and a turnover that shows no panic. Neither
may speak against a split, and one must speak for it; both, if the step is as small as many crashes are.

A crash that is taken for a split hides a loss, so a move in doubt counts as real. The thresholds were chosen
on data up to 2014; `python -m benchmarks.risk_model splits` counts the mistakes.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .table import Quotes, Values

_WHOLE_RATIOS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100)
#: These are common only as falls: three shares for two, five for three and five for two.
_UNEVEN_RATIOS = (3 / 2, 5 / 3, 5 / 2)
#: From this ratio on, a step is more often a change of unit, such as from pence to pounds.
_UNIT = 100
#: The day's own move comes on top of a split: up to this share of the split's step, in logs.
OWN_MOVE = 0.1
#: A smaller move is never taken for a split, even a listed one: adjusted prices move so much by chance.
_SMALLEST_MOVE = 0.15
#: A split's step is at least this many times the day's range. A crash has a wide range too.
_STEP_OVER_RANGE = 4
#: In a panic, the money traded is this many times the usual: for a ratio under 2, and for any other.
_SLIGHT_PANIC, _PANIC = 2, 4
_USUAL_DAYS = 20
#: A close may lie this far outside its bar by rounding, in logs.
_ROUNDING = 1e-5


@dataclass(frozen=True, eq=False)
class Splits:
    """For each day, the log of the new shares for each old one: log 2 if the price halved, and mostly 0."""

    steps: Values
    #: The same without the changes of the price's unit, which leave the number of shares alone.
    share_steps: Values


def find_splits(quotes: Quotes) -> Splits:
    """Judge each move from one positive close to the next, with nothing that came after it."""
    steps, share_steps = np.zeros((2, len(quotes.days)))
    has_price = (quotes.close > 0) & np.isfinite(quotes.close)
    rows, priced = np.flatnonzero(has_price), quotes[has_price]
    large = np.flatnonzero(np.abs(np.diff(np.log(priced.close))) > _SMALLEST_MOVE) + 1
    for t in large.tolist():
        ratio = _shown_ratio(priced, t) if np.isnan(priced.split[t]) else _listed_ratio(priced, t)
        if ratio is not None:
            steps[rows[t]] = math.log(ratio)
            share_steps[rows[t]] = 0.0 if _is_change_of_unit(priced, t, ratio) else math.log(ratio)
    return Splits(steps, share_steps)


def usual_ratio(fall: float, most_own_move: float = math.inf) -> float | None:
    """Return the new shares for each old one that would explain a fall of the log price, if any would."""
    power_of_ten = 10.0 ** min(max(round(abs(fall) / math.log(10)), 1), 300)
    sizes = (*_WHOLE_RATIOS, *(_UNEVEN_RATIOS if fall > 0 else ()), power_of_ten)
    size = min(sizes, key=lambda one: abs(math.log(one) - abs(fall)))
    if abs(math.log(size) - abs(fall)) > min(OWN_MOVE * math.log(size), most_own_move):
        return None
    return size if fall > 0 else 1 / size


def split_name(ratio: float) -> str:
    """Name a split by its new shares for each old one."""
    size = round(max(ratio, 1 / ratio), 6)
    if size >= _UNIT:
        return f"a change of unit by a factor of {size:,.0f}"
    more, fewer = Fraction(size).limit_denominator(20).as_integer_ratio()
    return f"a split, {more} for {fewer}" if ratio > 1 else f"a reverse split, {fewer} for {more}"


def _listed_ratio(quotes: Quotes, t: int) -> float | None:
    """Most sources list splits for which their prices are adjusted already, so the price must show it."""
    fall = math.log(quotes.close[t - 1]) - math.log(quotes.close[t])
    if (listed := float(quotes.split[t])) > 0 and listed != 1:
        return listed if abs(fall - math.log(listed)) < abs(fall) / 2 else None
    # No list has the changes of unit.
    ratio = _shown_ratio(quotes, t)
    return ratio if ratio is not None and _is_change_of_unit(quotes, t, ratio) else None


def _shown_ratio(quotes: Quotes, t: int) -> float | None:
    day_range = _day_range(quotes, t)
    prices = [quotes.close[t]]
    if day_range is not None and quotes.low[t] <= quotes.open[t] <= quotes.high[t]:
        prices.insert(0, quotes.open[t])
    ratios = (usual_ratio(math.log(quotes.close[t - 1]) - math.log(price)) for price in prices)
    if (ratio := next(filter(None, ratios), None)) is None:
        return None
    is_unit, is_slight = _is_change_of_unit(quotes, t, ratio), 1 < ratio < 2
    if _never_closes(quotes, t) and not is_unit:
        return None
    witnesses = []
    if day_range is not None:
        witnesses.append(_STEP_OVER_RANGE * day_range < abs(math.log(ratio)))
    if (volume := _relative_volume(quotes, t)) is not None:
        turnover = volume if is_unit else volume / ratio
        witnesses.append(turnover < (_SLIGHT_PANIC if is_slight else _PANIC))
    return ratio if all(witnesses) and len(witnesses) >= (2 if is_slight else 1) else None


def _day_range(quotes: Quotes, t: int) -> float | None:
    """Return the log of the high over the low, if they differ and the close lies between them."""
    high, low, close = quotes.high[t], quotes.low[t], quotes.close[t]
    holds_close = low * (1 - _ROUNDING) <= close <= high * (1 + _ROUNDING)
    return math.log(high) - math.log(low) if 0 < low < high and holds_close else None


def _relative_volume(quotes: Quotes, t: int) -> float | None:
    """Return the day's volume over the median of the month before, if both are known."""
    earlier = quotes.volume[max(t - _USUAL_DAYS, 0) : t]
    earlier = earlier[(earlier > 0) & (earlier < np.inf)]
    if not (len(earlier) and 0 < quotes.volume[t] < np.inf):
        return None
    return float(quotes.volume[t] / np.median(earlier))


def _is_change_of_unit(quotes: Quotes, t: int, ratio: float) -> bool:
    """A split of a hundred for one would take the volume with it."""
    if 1 / _UNIT < ratio < _UNIT:
        return False
    volume = _relative_volume(quotes, t)
    return volume is None or abs(math.log(volume)) < abs(math.log(ratio)) / 2


def _never_closes(quotes: Quotes, t: int) -> bool:
    """A coin has no splits, and its volume, which is counted in money, can hide a panic."""
    return t >= 7 and bool(quotes.days[t] - quotes.days[t - 7] == 7)
