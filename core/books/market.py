"""What a book may hold: each holding's own returns and volatility, which no position affects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Matrix, Vector
from ..risk.bars import Flags
from ..risk.history import Days, History
from ..risk.regression import regression
from ..risk.request import Request
from ..risk.weights import WEIGHTS

#: A price may stand still for so many days, as over a holiday. From the next on, its moves are not known.
LONGEST_HOLIDAY = 3
#: A price that ends at zero or below has no log return. It counts as having kept this share.
_LEAST_KEPT = 1e-4


@dataclass(frozen=True, eq=False)
class Holding:
    """Each array has a row for every day of the market."""

    #: Simple returns in the book's currency. NaN before the first.
    returns: Vector
    #: The days without a new price. The next return catches up.
    carried: Flags | None = None
    #: The logs of the open, high and low over the same day's close, as columns. NaN where unknown.
    bars: NDArray[np.floating] | None = None
    #: The name of the holding that stands in for it where its own moves are not known.
    proxy: str | None = None


@dataclass(frozen=True, eq=False)
class Record:
    """What a holding's own prices say. No day's entry depends on a later day."""

    #: Log returns; NaN where they are not known.
    moves: Vector
    #: How many moves it has made by each day.
    count: Vector
    #: A row for each of the market's horizons: the deviation that is forecast at each close. NaN before
    #: the first move, and unchanged while there is no new price.
    deviations: Matrix


@dataclass(frozen=True, eq=False)
class Market:
    days: Days
    holdings: Mapping[str, Holding]
    #: Those that will be asked for.
    horizons: Sequence[int]
    _records: dict[str, Record] = field(default_factory=dict, repr=False)

    def record(self, name: str) -> Record:
        if name not in self._records:
            self._records[name] = self.record_of(self.holdings[name])
        return self._records[name]

    def record_of(self, holding: Holding) -> Record:
        """The first row of the deviations is for one day, and the others for the market's horizons."""
        moves, fresh = _known_moves(holding)
        horizons, count = np.array([1, *self.horizons]), np.cumsum(fresh)
        deviations = np.full((len(horizons), count[-1] + 1), np.nan)
        if fresh.any():
            history = History.of_returns(self.days[: len(moves)][fresh], moves[fresh])
            if holding.bars is not None:
                history = replace(history, bars=holding.bars[fresh].T + history.returns)
            request = Request(history, np.arange(1, count[-1] + 1), horizons, np.array([]))
            deviations[:, 1:] = regression(request, WEIGHTS).deviation.T
        return Record(moves, count.astype(np.float64), np.ascontiguousarray(deviations[:, count]))


def _known_moves(holding: Holding) -> tuple[Vector, Flags]:
    """Return the log returns, without those of a price that has stopped, and the days with a new price."""
    moves = np.log(np.maximum(1 + holding.returns, _LEAST_KEPT))
    # A price that has never moved is fixed, as a money fund's, and has not stopped.
    still = (moves == 0) & np.logical_or.accumulate(np.abs(moves) > 0)
    if holding.carried is not None:
        still |= holding.carried
    days = np.arange(len(moves))
    days_still = days - np.maximum.accumulate(np.where(still, -1, days))
    unknown = np.maximum(days_still - LONGEST_HOLIDAY, 0)
    # Those days get a proxy's moves, so the return that catches up keeps one day's share.
    moves[1:] /= np.sqrt(1 + unknown[:-1])
    moves[unknown > 0] = np.nan
    return moves, ~np.isnan(moves) & ~still
