"""Scores of forecasts that are given by their percentiles, and the test that compares two models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..dates import require_rising_dates
from ..errors import DataError, TooShortError
from .long_run import bartlett_lags, normal_score

Array = NDArray[np.float64]

PERCENTILES = np.arange(1, 100) / 100
EVENTS = ("down", "flat", "up")
MIN_COMPARED = 10
NEVER_VARIES = "the difference between the scores never varies"

# Each percentile stands for the probabilities that are nearer to it than to any other.
_CELL_EDGES = np.concatenate([[0], (PERCENTILES[1:] + PERCENTILES[:-1]) / 2, [1]])
_CELL_WIDTHS = np.diff(_CELL_EDGES)
_CELL_CENTRES = _CELL_EDGES[:-1] + _CELL_WIDTHS / 2
_BEYOND = PERCENTILES[0] / 2
_LOWER_QUARTILE, _UPPER_QUARTILE = 24, 74
_ROUNDING = 1e-12


def event(change: ArrayLike, band: ArrayLike) -> NDArray[np.int64]:
    """Return the position in EVENTS: a change below, within or above ±band."""
    return 1 + np.greater(change, band).astype(np.int64) - np.less(change, np.negative(band))


def brier(probabilities: ArrayLike, happened: ArrayLike) -> Array:
    """Return Σ(p − o)² over the last axis, where o is 1 at the position `happened` and 0 elsewhere."""
    forecast = np.asarray(probabilities, dtype=float)
    outcome = np.arange(forecast.shape[-1]) == np.expand_dims(happened, -1)
    return np.asarray(np.sum((forecast - outcome) ** 2, axis=-1))


def crps(percentiles: ArrayLike, outcome: ArrayLike) -> Array:
    """Return ∫(F(x) − 1{x ≥ outcome})²dx for the law whose 99 percentiles are on the last axis.

    The law is cut at its first and last percentile. Without the cut the score would be infinite for
    every model with Student-t errors in logs, since exp(t) has no moment of any order.
    """
    error = np.expand_dims(outcome, -1) - np.asarray(percentiles, dtype=float)
    return np.asarray(2 * np.sum(_CELL_WIDTHS * error * (_CELL_CENTRES - (error < 0)), axis=-1))


def pit(percentiles: ArrayLike, outcome: ArrayLike) -> Array:
    """Return F(outcome), interpolated between the percentiles; 0.005 or 0.995 beyond them."""
    points, value = np.asarray(percentiles, dtype=float), np.asarray(outcome, dtype=float)
    reach, steps = value[..., None] - points[..., :-1], np.diff(points)
    with np.errstate(divide="ignore", invalid="ignore"):
        # How much of each step from one percentile to the next lies below the outcome.
        passed = np.where(reach >= steps, 1, np.clip(reach / steps, 0, 1))
    inside = (1 + passed.sum(axis=-1)) / 100
    outside = [value < points[..., 0], value > points[..., -1]]
    return np.asarray(np.select(outside, [_BEYOND, 1 - _BEYOND], inside))


def excess(percentiles: ArrayLike, outcome: ArrayLike) -> Array:
    """Return the signed distance beyond the outer percentiles, in interquartile ranges."""
    points, value = np.asarray(percentiles, dtype=float), np.asarray(outcome, dtype=float)
    spread = points[..., _UPPER_QUARTILE] - points[..., _LOWER_QUARTILE]
    beyond = value - np.clip(value, points[..., 0], points[..., -1])
    return np.asarray(beyond / np.where(spread > 0, spread, np.nan))


@dataclass(frozen=True)
class Comparison:
    """The result of `diebold_mariano`.

    Attributes:
        statistic: The mean difference of the scores over its standard error. Negative favours the model.
        p_value: Two-sided. It allows for the error of the estimated variance.
    """

    statistic: float
    p_value: float


def diebold_mariano(model: ArrayLike, baseline: ArrayLike, horizon: int = 1) -> Comparison:
    """Test whether two forecasters are equally good on average.

    The variance of the mean difference allows for autocorrelation, with Bartlett weights over √n lags
    and at least 3 (horizon − 1). Few scores tell little of that variance, so the p-value comes from a t law
    and not from the normal one, which would find a difference several times too often.

    Args:
        model: One forecaster's scores in time order, where lower is better.
        baseline: The other's, on the same dates.
        horizon: How many periods ahead they forecast.

    Returns:
        A `Comparison`.

    References:
        Diebold and Mariano (1995).

    Example:
        >>> import numpy as np
        >>> from foreshock.core import diebold_mariano
        >>> errors = np.random.default_rng(0).normal(size=(2, 200))
        >>> result = diebold_mariano(errors[0] ** 2, (1.5 * errors[1]) ** 2)
        >>> result.statistic < 0, result.p_value < 0.01
        (True, True)
    """
    for scores in (model, baseline):
        if isinstance(scores, pd.Series):
            require_rising_dates(scores.index, "the scores")
    ours, theirs = np.asarray(model, dtype=float), np.asarray(baseline, dtype=float)
    if ours.shape != theirs.shape or not np.isfinite(ours - theirs).all():
        raise DataError("the two series of scores must be finite and equally long")
    if len(ours) < fewest_compared(horizon):
        raise TooShortError("the Diebold-Mariano test", fewest_compared(horizon), len(ours))
    (statistic,), (p_value,) = diebold_mariano_so_far(ours, theirs, np.array([len(ours)]), horizon)
    if np.isnan(statistic):
        raise DataError(NEVER_VARIES)
    return Comparison(float(statistic), float(p_value))


def fewest_compared(horizon: int) -> int:
    """Forecasts h steps ahead overlap, so only every h-th one brings new evidence."""
    return max(MIN_COMPARED, 3 * horizon)


def diebold_mariano_so_far(
    model: Array, baseline: Array, counts: NDArray[np.int64], horizon: int
) -> tuple[Array, Array]:
    """Return the statistic and the p-value on the first n scores, for each positive n in `counts`.

    Both are NaN where the difference between the scores never varies.
    """
    difference = model - baseline
    means, deviations = np.cumsum(difference)[counts - 1] / counts, np.empty(len(counts))
    # Measured from the first, a difference that never varies leaves nothing to cancel.
    totals = np.concatenate([[0], np.cumsum(difference - difference[0])])
    lags = bartlett_lags(counts, horizon)
    for lag in np.unique(lags).tolist():
        deviations[lags == lag] = _bartlett_deviations(totals, counts[lags == lag], lag)
    varies = deviations > _ROUNDING * np.maximum.accumulate(np.abs(baseline))[counts - 1]
    statistics = np.sqrt(counts) * means / np.where(varies, deviations, np.nan)
    # Imported here, since it would be a tenth of the time of a run with nothing to score.
    from scipy.special import ndtr

    return statistics, 2 * ndtr(-normal_score(statistics, counts, lags))


def _bartlett_deviations(totals: Array, counts: NDArray[np.int64], lag: int) -> Array:
    """Bartlett's variance is the mean square of the centred sums over every run of lag + 1 terms.

    `totals[i]` is the sum of the first i terms. Running sums serve all counts at once, and round alike
    whichever others are asked for.
    """
    mean, ends = totals[counts] / counts, np.arange(1, counts.max() + 1)
    lengths = np.minimum(ends, lag + 1)
    sums = totals[ends] - totals[ends - lengths]
    squares, products, sizes = (np.cumsum(x)[counts - 1] for x in (sums**2, sums * lengths, lengths**2))
    # The runs that reach past the last term.
    last = np.minimum(np.arange(1, lag + 1), counts[:, None])
    overhang = totals[counts, None] - totals[counts[:, None] - last] - mean[:, None] * last
    total = squares - 2 * mean * products + mean**2 * sizes + np.cumsum(overhang**2, axis=1)[:, -1]
    return np.asarray(np.sqrt(np.maximum(total, 0) / (counts * (lag + 1))))
