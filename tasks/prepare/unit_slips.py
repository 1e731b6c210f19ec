"""Likely unit slips: values that look typed in cents for dollars, or in percent for a fraction."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Values = NDArray[np.float64]

# A value is judged by up to so many before it.
_HISTORY = 60
# A slip lands within this many decades of a power of ten times the previous value: about 25 %.
_NEAR_POWER = 0.1
# ...and is this many times the usual change, so that a series which often jumps is left alone.
_UNUSUAL = 8.0
# Ratios say nothing of a series that crosses zero. There a slip leaps this many times its recent range.
_RANGES = 10.0
_SHORTEST_RANGE = 12


def slip_positions(values: Values, kind: str) -> list[int]:
    """Find where the unit changes, judging each value by earlier ones only.

    The step back to the earlier unit is not a slip of its own.
    """
    # Tenfold volume is ordinary news.
    smallest_power = 2 if kind == "volume" else 1
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        decades = np.log10(values[1:] / values[:-1])
        powers = np.rint(decades)
        near_power = (np.abs(powers) >= smallest_power) & (np.abs(decades - powers) < _NEAR_POWER)
    slips: set[int] = set()
    departures: list[float] = []
    for step in np.flatnonzero(near_power).tolist():
        if -powers[step] in departures:
            departures.remove(-powers[step])
        elif _is_unusual(decades, step) and not _is_near_zero(values, step, kind):
            departures.append(powers[step])
            slips.add(step + 1)
    return sorted(slips.union(_leaps(values)))


def _is_unusual(changes: Values, step: int) -> bool:
    # The median is NaN, and the comparison false, for the ratios of values that change sign.
    earlier = changes[max(step - _HISTORY, 0) : step]
    return bool(step > 0 and abs(changes[step]) > _UNUSUAL * np.median(np.abs(earlier)))


def _is_near_zero(values: Values, step: int, kind: str) -> bool:
    """Tell whether a large ratio is only an ordinary change, in a series that is free to pass zero."""
    may_pass_zero = kind in {"sea_level", "return"} or values[step] < 0
    return may_pass_zero and not _is_unusual(np.diff(values), step)


def _leaps(values: Values) -> list[int]:
    if len(values) <= _SHORTEST_RANGE or values.min() >= 0:
        return []
    recent = pd.Series(values).rolling(_HISTORY, min_periods=_SHORTEST_RANGE)
    low, high = recent.min().to_numpy()[:-1], recent.max().to_numpy()[:-1]
    leaps = (low < 0) & (high > low) & (np.abs(np.diff(values)) > _RANGES * (high - low))
    return [int(step) + 1 for step in np.flatnonzero(leaps)]
