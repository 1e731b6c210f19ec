"""What the model reads from a monthly price. Each figure uses the months up to its own, and no others."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..forecasters.fixed_prices import FIXED_SHARE, SHORTEST_YEAR
from .event import FALL, MONTHS

Floats = NDArray[np.float64]

#: Half-lives in months: of the average price, of the recent moves, and of the long-run moves.
AVERAGE, RECENT, LONG_RUN = 36, 6, 120
#: So many past months are searched for prices to which a crash would return.
LOOK_BACK = 36
#: In logs. Few months lie beyond these, and one wrong value must not count for more than a real shock.
MOST_STRETCH, LARGEST_MOVE = 1.5, 0.7
#: Added to the mean monthly and quarterly move, so that a quiet price has a logarithm.
LEAST_MONTHLY, LEAST_QUARTERLY = 0.002, 0.005
#: A commodity's usual monthly and quarterly move. With these and no stretch, every term is 0.
USUAL_MONTHLY, USUAL_QUARTERLY = 0.05, 0.1
#: Such yearly growth of the average, in two successive spans of five years, is rare in a stable currency.
INFLATION = 0.1
_FIVE_YEARS = 60


@dataclass(frozen=True, eq=False)
class Inputs:
    """An array for each figure, with an entry for each month.

    Attributes:
        months: How many positive prices there have been.
        fixed: Whether half or more of the last year's changes were 0.
        run_up: The log price less that of 24 months before.
        stretch: The log price less its moving average.
        cheaper: The share of the last 36 months in which the price was lower by the size of a crash.
        monthly: The recent mean of the absolute change of the log price over a month.
        quarterly: The long-run mean of that over three months, which a mere zigzag does not raise.
        inflated: Whether the moving average has grown as under high inflation, for ten years.
    """

    months: NDArray[np.int64]
    fixed: NDArray[np.bool_]
    run_up: Floats
    stretch: Floats
    cheaper: Floats
    monthly: Floats
    quarterly: Floats
    inflated: NDArray[np.bool_]

    def at(self, positions: NDArray[np.int64]) -> "Inputs":
        return Inputs(**{name: column[positions] for name, column in vars(self).items()})

    def last(self) -> "Inputs":
        """Of the inputs of several histories, return those of each one's last month."""
        return Inputs(**{name: column[:, -1] for name, column in vars(self).items()})

    def unstretched(self) -> "Inputs":
        """Return the inputs of a price that is as volatile, but has had no boom or bust."""
        return replace(self, stretch=np.zeros_like(self.stretch), cheaper=np.zeros_like(self.cheaper))

    def terms(self) -> dict[str, Floats]:
        """Return the logit's regressors by name."""
        stretch = np.clip(self.stretch, -MOST_STRETCH, MOST_STRETCH)
        recent = np.log((self.monthly + LEAST_MONTHLY) / USUAL_MONTHLY)
        return {
            "constant": np.ones(len(stretch)),
            "recent_volatility": recent,
            "long_run_volatility": np.log((self.quarterly + LEAST_QUARTERLY) / USUAL_QUARTERLY),
            "stretch": stretch,
            "cheaper": self.cheaper,
            "stretch_by_volatility": stretch * recent,
        }


def inputs_of(prices: Floats) -> Inputs:
    """Measure monthly prices, or a row of them for each of several histories.

    A price that is not positive counts as missing, and has no stretch.
    """
    y = np.log(np.where(prices > 0, prices, np.nan))
    change, earlier = _change(y, 1), _last(LOOK_BACK + 1, y)[..., :-1]
    average = _average(y, AVERAGE)
    growth = np.expm1(_change(average, _FIVE_YEARS) / 5)
    cheaper = (earlier <= y[..., None] + np.log(1 - FALL)).sum(axis=-1)
    return Inputs(
        months=np.isfinite(y).cumsum(axis=-1),
        fixed=(_last(SHORTEST_YEAR, change) == 0).sum(axis=-1) >= FIXED_SHARE * SHORTEST_YEAR,
        run_up=_change(y, MONTHS),
        stretch=y - average,
        cheaper=cheaper / np.maximum(np.isfinite(earlier).sum(axis=-1), 1),
        monthly=_average(np.minimum(np.abs(change), LARGEST_MOVE), RECENT),
        quarterly=_average(np.minimum(np.abs(_change(y, 3)), LARGEST_MOVE), LONG_RUN),
        inflated=(growth >= INFLATION) & (growth - _change(growth, _FIVE_YEARS) >= INFLATION),
    )


def _last(count: int, values: Floats) -> Floats:
    """Return a row for each month, with the `count` values up to it. Those before the first are NaN."""
    before = np.full((*values.shape[:-1], count - 1), np.nan)
    return sliding_window_view(np.concatenate([before, values], axis=-1), count, axis=-1)


def _change(y: Floats, months: int) -> Floats:
    return np.asarray(y - _last(months + 1, y)[..., 0])


def _average(values: Floats, half_life: int) -> Floats:
    return pd.DataFrame(values.T).ewm(halflife=half_life).mean().to_numpy().T.reshape(values.shape)
