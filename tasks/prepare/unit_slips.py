"""Likely unit slips: values that look typed in cents for dollars, or in percent for a fraction."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Values = NDArray[np.float64]

# A value is judged by up to so many before it.
_HISTORY = 60
# A slip lands within this many decades of a power of ten times the previous value: about 25 %.
_NEAR_POWER = 0.1
# ...is this many times the usual change, so that a series which often jumps is left alone...
_UNUSUAL = 8.0
# ...and lies this many times beyond every recent value. A short Sunday's volume has been seen before.
_BEYOND = 3.0
# A price whose usual or largest changes are such shares of it, as power's are, can come close to zero.
_WILD_MEDIAN, _WILD_TAIL = 0.075, 0.3
# Ratios say nothing of a series whose zero is arbitrary. There a slip leaps this many times its recent range.
_RANGES = 10.0
_SHORTEST_RANGE = 12
# Volume is too noisy for one day to land near a power of ten. A new unit also shows as so many days in a row
# that are each within so many decades of a power of ten, from 100 on, times the median of the month before.
_LASTING_DAYS, _NEAR_LASTING, _MONTH = 3, 0.4, 21
# No day of the year before may lie within so many decades of them.
_UNLIKE, _YEAR = 0.7, 250
_FREE_ZERO = frozenset({"level", "sea_level", "return"})


def slip_positions(values: Values, kind: str) -> list[int]:
    """Find where the unit changes, judging each value by earlier ones only.

    The step back to the earlier unit is not a slip of its own. A volume's may show only two days later.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        decades = np.log10(values[1:] / values[:-1])
        powers = np.rint(decades)
        near_power = (powers != 0) & (np.abs(decades - powers) < _NEAR_POWER)
    slips: set[int] = set()
    departures: list[tuple[float, int]] = []
    # Values in another unit are no precedent, once the series has come back from it.
    sound = np.ones(len(values), dtype=bool)
    for step in np.flatnonzero(near_power).tolist():
        if departures and departures[-1][0] == -powers[step]:
            sound[departures.pop()[1] : step + 1] = False
            continue
        recent = slice(max(step - _HISTORY, 0), step + 1)
        if _is_slip(values[recent][sound[recent]], values[step + 1], powers[step], kind):
            departures.append((powers[step], step + 1))
            slips.add(step + 1)
    if kind == "volume":
        slips.update(_lasting_steps(values))
    return sorted(slips.union(_leaps(values)))


def _is_slip(earlier: Values, value: float, power: float, kind: str) -> bool:
    """Judge a value that is about ten to this power times the last of the earlier ones."""
    if len(earlier) < 2:
        return False
    if kind == "volume":
        # Tenfold volume is ordinary news, and a hundredth is a holiday's.
        if -3 < power < 2 or len(earlier) < _SHORTEST_RANGE:
            return False
        earlier = earlier[earlier > 0]
    low, high = earlier.min(initial=np.inf), earlier.max(initial=-np.inf)
    if kind in _FREE_ZERO or low <= 0:
        return len(earlier) >= _SHORTEST_RANGE and bool(abs(value - earlier[-1]) > _RANGES * (high - low))
    if len(earlier) < 2 or low / _BEYOND < value < high * _BEYOND:
        return False
    changes = np.abs(np.diff(np.log10(earlier)))
    if kind != "volume" and power < 2:
        usual, large = 1 - 10 ** -np.quantile(changes, [0.5, 0.95])
        return bool(usual < _WILD_MEDIAN and large < _WILD_TAIL)
    return bool(abs(power) > _UNUSUAL * np.median(changes))


def _lasting_steps(volumes: Values) -> list[int]:
    """Find where a volume moves to another unit and stays, as from lots to shares. News fades faster."""
    rows = np.flatnonzero((volumes > 0) & (volumes < np.inf))
    decades, steps = np.log10(volumes[rows]), []
    for first in np.flatnonzero(np.abs(np.diff(decades)) > 1) + 1:
        before, after = decades[max(first - _MONTH, 0) : first], decades[first : first + _LASTING_DAYS]
        if len(before) < _SHORTEST_RANGE or len(after) < _LASTING_DAYS:
            continue
        distances = after - np.median(before)
        power = np.rint(np.median(distances))
        # A future's volume swings as much at each roll, so the year before must hold nothing like it.
        is_new = np.abs(decades[max(first - _YEAR, 0) : first] - np.median(after)).min() > _UNLIKE
        if abs(power) >= 2 and is_new and (np.abs(distances - power) < _NEAR_LASTING).all():
            steps.append(int(rows[first]))
    return steps


def _leaps(values: Values) -> list[int]:
    if len(values) <= _SHORTEST_RANGE or values.min() >= 0:
        return []
    recent = pd.Series(values).rolling(_HISTORY, min_periods=_SHORTEST_RANGE)
    low, high = recent.min().to_numpy()[:-1], recent.max().to_numpy()[:-1]
    leaps = (low < 0) & (high > low) & (np.abs(np.diff(values)) > _RANGES * (high - low))
    return [int(step) + 1 for step in np.flatnonzero(leaps)]
