"""Each holding's share of a portfolio's expected shortfall."""

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.jit import Matrix, Vector
from ..errors import DataError
from ..lags.fading import fading_mean
from .history import FEWEST_RETURNS

#: A holding's volatility is the mean of moving averages with these half-lives.
_VOLATILITY_HALF_LIVES = (10, 60)
#: The past days that serve as scenarios.
WINDOW = 1000
#: A share from a handful of days is noise, so the tail is widened to hold at least this many.
_FEWEST_TAIL_DAYS = 25
#: In units of that day's volatility. One split or takeover must not stand for a holding's risk for years.
_LARGEST_SHOCK = 6


def shortfall_shares(
    returns: ArrayLike, weights: ArrayLike, origins: ArrayLike, confidence: float = 0.975
) -> Matrix:
    """Return a row for each origin, with the holdings' shares of the expected shortfall.

    A row adds up to 1. A share is the holding's part of the loss on the portfolio's worst days (Euler's
    allocation; Tasche 1999), and is negative for a hedge. The days are the last 1,000, with each holding's
    return rescaled from its volatility then to its volatility now (Hull and White 1998). A row is NaN with
    under 100 returns, or if the portfolio loses nothing on those days. Nothing after an origin counts.

    Args:
        returns: Simple daily returns, a row for each day and a column for each holding.
        weights: Shares of the portfolio's value, negative for a short position. Cash needs none.
        origins: Positions among the rows of `returns`.
        confidence: That of the expected shortfall.
    """
    moves, held, rows = (
        np.asarray(returns, np.float64),
        np.asarray(weights, np.float64),
        np.asarray(origins, np.int64),
    )
    if moves.ndim != 2 or held.shape != moves.shape[1:] or not held.size:
        raise DataError(f"returns of shape {moves.shape} need a weight for each column, not {held.shape}")
    if not 0.5 < confidence < 1:
        raise ValueError(f"the confidence must lie between 0.5 and 1, such as 0.975, not {confidence}")
    if ((rows < 0) | (rows >= len(moves))).any():
        raise ValueError(f"origins must be positions from 0 to {len(moves) - 1}")
    moves = moves[: rows.max(initial=0) + 1]
    if not (np.isfinite(moves).all() and np.isfinite(held).all()):
        raise DataError(
            "every return and weight must be finite; a holding that did not trade has a return of 0"
        )

    volatility = np.array([_volatility(column) for column in moves.T])
    before = np.column_stack([volatility[:, :1], volatility[:, :-1]])
    shocks = (moves.T / np.where(before > 0, before, np.inf)).clip(-_LARGEST_SHOCK, _LARGEST_SHOCK)
    shares = np.full((len(rows), len(held)), np.nan)
    for i in np.flatnonzero(rows + 1 >= FEWEST_RETURNS):
        days = slice(max(rows[i] + 1 - WINDOW, 0), rows[i] + 1)
        gains = np.ascontiguousarray(shocks[:, days]) * (held * volatility[:, rows[i]])[:, None]
        count = max(round((1 - confidence) * gains.shape[1]), _FEWEST_TAIL_DAYS)
        lost = -gains.take(np.argsort(gains.sum(axis=0), kind="stable")[:count], axis=1).sum(axis=1)
        # Holdings that cancel leave only rounding.
        if lost.sum() > 1e-9 * np.abs(lost).sum():
            shares[i] = lost / lost.sum()
    return shares


def _volatility(returns: Vector) -> Vector:
    """From absolute returns, which one jump disturbs less than it does squares."""
    means = [fading_mean(np.abs(returns), days) for days in _VOLATILITY_HALF_LIVES]
    return np.asarray(np.sqrt(np.pi / 2) * sum(means) / len(means))
