"""Filtered historical simulation (Hull and White 1998), and each holding's share of its tail.

A scenario is a past day. Each holding's return on it is rescaled from the volatility that was forecast then
to the one that is forecast now.
"""

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector
from ..lags.fading import fading_mean
from ..risk.bars import TINY
from ..risk.tails import Array, sample_tails
from .panel import SCENARIOS, Panel
from .sums import weighted_sums

#: Holdings move together more at some times than at others. That shows in the size of the newest scenarios
#: beside all of them, which is measured with these half-lives. Each ratio counts to the given power.
HALF_LIVES, POWER = (10, 60), 1 / 3
#: A share from a handful of days is noise, so the tail is widened to hold at least this many.
_FEWEST_TAIL_DAYS = 25


def scenarios(panel: Panel, weights: Vector, day: int) -> Matrix:
    """Return a row for each horizon, with the book's gain in each scenario that is known on a day."""
    first = max(day + 1 - SCENARIOS, 0)
    stakes = _stakes(panel, weights, day)
    return np.array([weighted_sums(panel.shocks, stake, first, day + 1) for stake in stakes])


def simulated(gains: Matrix, probabilities: Vector) -> tuple[Vector, Array]:
    """Return the deviation and the tails at each horizon."""
    sizes = np.abs(gains)
    ratios = [fading_mean(sizes, days)[:, -1] / (sizes.mean(axis=1) + TINY) for days in HALF_LIVES]
    scaled = gains * np.prod(ratios, axis=0)[:, None] ** POWER
    return np.sqrt(np.mean(scaled**2, axis=1)), sample_tails(np.sort(scaled), probabilities)


def widening(gains: Matrix, horizons: Indices) -> Vector:
    """Return how much wider than the sum of unrelated days each horizon is.

    News after Tokyo's close reaches its prices a day later, so a book across time zones repeats a part of
    each day's move on the next. With that correlation ρ, h days have h·(1 + 2ρ(1 − 1/h)) days of variance.
    """
    correlation = np.sum(gains[:, 1:] * gains[:, :-1], axis=1) / (np.sum(gains**2, axis=1) + TINY)
    return np.asarray(np.sqrt(1 + 2 * np.maximum(correlation, 0) * (1 - 1 / horizons)))


def shortfall_shares(panel: Panel, weights: Vector, day: int, gains: Matrix, probabilities: Vector) -> Matrix:
    """Return a row for each probability, with the holdings' shares of the first horizon's shortfall.

    A share is the holding's part of the loss in the worst scenarios (Euler's allocation; Tasche 1999), and is
    negative for a hedge. A row adds up to 1, or is NaN if nothing is lost in them.
    """
    count, stakes = gains.shape[1], _stakes(panel, weights, day)[0]
    worst_first = day + 1 - count + np.argsort(gains[0], kind="stable")
    shares = np.full((len(probabilities), len(weights)), np.nan)
    for row, probability in enumerate(probabilities.tolist()):
        worst = worst_first[: max(round(probability * count), _FEWEST_TAIL_DAYS)]
        lost = -stakes * panel.shocks[: len(weights)].take(worst, axis=1).sum(axis=1)
        # Holdings that cancel leave only rounding.
        if lost.sum() > 1e-9 * np.abs(lost).sum():
            shares[row] = lost / lost.sum()
    return shares


def _stakes(panel: Panel, weights: Vector, day: int) -> Matrix:
    """Return a row for each horizon: what each holding gains by a shock of 1."""
    return np.ascontiguousarray(panel.deviations[: len(weights), :, day - panel.since].T * weights)
