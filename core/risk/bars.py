"""How far the price moved on each day, from its bar where that can be trusted and else from its closes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Vector
from ..lags.fading import fading_mean
from .earlier import lagged
from .history import History

Flags = NDArray[np.bool_]

#: A close may lie this far outside its bar by rounding.
_ROUNDING = 1e-5
#: If a larger share of recent closes lie outside their bars, the bars are on another scale, or another day's.
_MOST_CONTRADICTIONS = 0.25
#: A range of this many usual moves, which leaves no trace in the close, is a wrong high or low.
_WIDEST = 15
#: The move overnight says less about the days ahead than the range does.
_GAP_WEIGHT = 0.5
TINY = 1e-30


@dataclass(frozen=True, eq=False)
class DailyMoves:
    #: On the scale of an absolute log return.
    size: Vector
    #: The absolute log return from the close before to the open; 0 without a bar.
    gap: Vector
    has_bar: Flags


def daily_moves(history: History) -> DailyMoves:
    _, high, low = history.bars
    absolute, holds = np.abs(history.returns), _holds_close(history)
    if not holds.any():
        return DailyMoves(absolute, np.zeros(len(absolute)), holds)
    usual = lagged(fading_mean(absolute, 25))
    has_bar = (
        holds
        & (fading_mean(1.0 * ((high > low) & ~holds), 25) < _MOST_CONTRADICTIONS)
        & (high - low < _WIDEST * np.maximum(usual, absolute))
    )
    gap = np.where(has_bar, np.abs(_opening(history)), 0.0)
    reach = np.where(has_bar, high - low + _GAP_WEIGHT * gap, 0.0)
    # Markets differ in how much of a move the bar sees. The weights keep a few wild days from deciding that.
    weight = has_bar / (np.maximum(usual, absolute / 4) + TINY)
    rescaling = fading_mean(absolute * weight, 125) / (fading_mean(reach * weight, 125) + TINY)
    return DailyMoves(np.where(has_bar, reach * rescaling, absolute), gap, has_bar)


def _holds_close(history: History) -> Flags:
    _, high, low = history.bars
    return np.asarray(
        (high > low) & (high + _ROUNDING >= history.returns) & (low - _ROUNDING <= history.returns)
    )


def _opening(history: History) -> Vector:
    """An open that is missing or outside its bar becomes the nearest price inside."""
    opening, high, low = history.bars
    return np.asarray(np.minimum(np.maximum(np.where(np.isnan(opening), 0.0, opening), low), high))
