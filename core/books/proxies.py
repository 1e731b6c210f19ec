"""Which series stands in for a holding whose moves are not known, and how closely it follows that one."""

from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector

#: The days on which a holding is compared with its proxy.
COMPARED = 250
#: From so many returns on, a holding's own figures count alone.
ENOUGH = 20
#: In standard errors. The best of many candidates fits well by chance, so it must beat the average by this.
_MARGIN = 2.5
_NEARLY_ONE = 1 - 1e-9


@dataclass(frozen=True)
class Likeness:
    correlation: float
    #: The holding's volatility over the proxy's.
    ratio: float


#: What is assumed of a holding without returns. One stock moves about twice as much as an average of many.
LIKE_THE_AVERAGE, LIKE_A_NAMED_PROXY = Likeness(0.6, 2.0), Likeness(0.9, 1.0)


def own_share(count: Vector | int) -> Vector:
    """Return how much an estimate from so many returns counts against what is assumed."""
    return np.asarray(np.minimum(count / ENOUGH, 1.0))


def likeness(moves: Vector, proxy: Vector, assumed: Likeness) -> Likeness:
    """Compare the last days on which both are known."""
    days = np.flatnonzero(~np.isnan(moves + proxy))[-COMPARED:]
    own, other = moves[days], proxy[days]
    own_size, other_size = np.sqrt(np.sum(own**2)), np.sqrt(np.sum(other**2))
    if not other_size:
        return assumed
    correlation = np.sum(own * other) / (own_size * other_size) if own_size else 0.0
    share = float(own_share(len(days)))
    return Likeness(
        float(np.clip(share * correlation + (1 - share) * assumed.correlation, -1, 1)),
        float(share * own_size / other_size + (1 - share) * assumed.ratio),
    )


def closest(moves: Matrix, candidates: Matrix, with_average: Vector) -> Indices:
    """Return for each row of `moves` the candidate that it clearly follows best, or -1 for the average.

    The candidates have no gaps. `with_average` has each row's correlation with the average.
    """
    if not len(candidates):
        return np.full(len(moves), -1)
    known, own = 1.0 * ~np.isnan(moves), np.nan_to_num(moves)
    sizes = np.sqrt(np.sum(own**2, axis=1, keepdims=True) * (known @ (candidates**2).T))
    correlations = np.abs(own @ candidates.T) / np.where(sizes > 0, sizes, np.inf)
    best, average = (
        np.arctanh(np.abs(one) * _NEARLY_ONE) for one in (correlations.max(axis=1), with_average)
    )
    days = known.sum(axis=1)
    is_clear = (days >= ENOUGH) & ((best - average) * np.sqrt(days) > _MARGIN)
    return np.where(is_clear, correlations.argmax(axis=1), -1)
