"""The two tails of a log return, in the form that every risk model gives.

A tail is five numbers: the quantile, and the means of four slices of what lies beyond it. They shift and
scale with the return. The expected shortfall in percent of a position's value is then a weighted sum over
the slices, and is finite for a short position even where the mean of exp(return) is not, as under a t law.

Arrays of tails end in the axes (probability, side, 5), with the lower side first.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Vector

Array = NDArray[np.float64]

#: Where the slices end, as shares of the tail from its far end.
_ENDS = np.array([0.05, 0.2, 0.5, 1.0])
_SHARES = np.diff(_ENDS, prepend=0.0)
SIDES = np.array([-1.0, 1.0])


@dataclass(frozen=True, eq=False)
class ReturnForecasts:
    """One model's forecasts of log returns, by origin and horizon. It starts as NaN, and is filled in."""

    deviation: Array
    tails: Array
    reasons: NDArray[np.object_]

    @classmethod
    def blank(cls, origins: int, horizons: int, probabilities: int) -> "ReturnForecasts":
        tails = np.full((origins, horizons, probabilities, len(SIDES), 1 + len(_ENDS)), np.nan)
        return cls(np.full((origins, horizons), np.nan), tails, np.full(origins, None))


def lower_tail(law: Callable[[Array], tuple[Array, Array]], probabilities: Vector) -> Array:
    """`law` gives the quantile at each probability, and the integral of the quantiles up to it."""
    quantiles, integrals = law(probabilities[:, None] * _ENDS)
    means = integrals.copy()
    means[..., 1:] -= integrals[..., :-1]
    means /= probabilities[:, None] * _SHARES
    return np.concatenate([quantiles[..., -1:], means], axis=-1)


def symmetric_tails(law: Callable[[Array], tuple[Array, Array]], probabilities: Vector) -> Array:
    return np.asarray(lower_tail(law, probabilities)[..., None, :] * -SIDES[:, None])


def sample_tails(ordered: NDArray[np.floating], probabilities: Vector) -> Array:
    """Return the tails of samples that are sorted along the last axis.

    The quantile at 2.5 % of 250 values is the seventh worst, which counts a quarter in the mean beyond.
    """
    size = ordered.shape[-1]
    reach = int(size * probabilities.max()) + 1
    worst = np.stack([ordered[..., :reach], -ordered[..., : -reach - 1 : -1]], axis=-2, dtype=np.float64)
    sums = np.cumsum(worst, axis=-1)

    def law(levels: Array) -> tuple[Array, Array]:
        last = np.maximum(np.ceil(size * levels - 1e-9).astype(np.int64) - 1, 0)
        return worst[..., last], (sums[..., last] - (last + 1 - size * levels) * worst[..., last]) / size

    return np.asarray(np.swapaxes(lower_tail(law, probabilities), -2, -3) * -SIDES[:, None])


def losses(tails: Array, curvature: float = 1.0) -> tuple[Array, Array]:
    """Return value at risk and expected shortfall in percent. The last axis is long, then short.

    The tails are those of log(1 + curvature·gain) / curvature, which for a price is its log return.
    """
    simple = np.expm1(curvature * np.ascontiguousarray(tails)) / curvature
    shortfall = sum(share * simple[..., 1 + i] for i, share in enumerate(_SHARES))
    value_at_risk = simple[..., 0] * (100 * SIDES)
    # In a tail of equal values, rounding could put the mean inside the quantile.
    return value_at_risk, np.maximum(shortfall * (100 * SIDES), value_at_risk)
