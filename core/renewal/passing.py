"""How much of a series' latest move has usually passed again: none for a share, most of a spike in gas.

Every figure at a date is learned from the series' own observations up to that date.
"""

import numpy as np
import pandas as pd

from ..compiling.jit import Vector

#: The latest move is the distance from the medians of so many observations.
RECENT, LONGER = 10, 60
#: What goes beyond so many usual moves is a spike, which has a share of its own.
SPIKE = 2.0
#: The shares start as if so many ordinary moves, and so many units of spikes, had stayed whole.
_PRIOR_MOVES, _PRIOR_SPIKES = 250.0, 25.0
#: A share below this is taken for chance.
_CHANCE = 0.1
#: The usual change is the mean size of the last so many, of which there must be at least so many.
_USUAL_OVER, _FEWEST = 250, 20


def usual_change(values: Vector) -> Vector:
    """Return the mean size of the changes before each date; infinity until there is one."""
    sizes = pd.Series(values).diff().abs().rolling(_USUAL_OVER, _FEWEST).mean().shift().to_numpy()
    return np.where(sizes > 0, sizes, np.inf)


def passing(values: Vector, lag: int) -> Vector:
    """Return at each date the part of the value that is expected to be gone `lag` observations later.

    It comes from a ridge regression of all earlier changes over the lag on the two parts of the latest move.
    """
    unit = usual_change(values) * np.sqrt(RECENT / 2)
    move = _latest_move(values) / unit
    ordinary = move.clip(-SPIKE, SPIKE)
    spike = move - ordinary
    gone = (values - pd.Series(values).shift(-lag).to_numpy()) / unit

    def known_sum(terms: Vector) -> Vector:
        """A term is known `lag` observations after its date."""
        return pd.Series(np.nancumsum(terms)).shift(lag, fill_value=0.0).to_numpy()

    of_ordinary, of_spike = known_sum(ordinary**2) + _PRIOR_MOVES, known_sum(spike**2) + _PRIOR_SPIKES
    of_both = known_sum(ordinary * spike)
    with_ordinary, with_spike = known_sum(ordinary * gone), known_sum(spike * gone)
    determinant = of_ordinary * of_spike - of_both**2
    ordinary_share = (of_spike * with_ordinary - of_both * with_spike) / determinant
    spike_share = (of_ordinary * with_spike - of_both * with_ordinary) / determinant
    parts = _beyond_chance(ordinary_share) * ordinary + _beyond_chance(spike_share) * spike
    return np.asarray(np.where(np.isfinite(unit), unit, 0.0) * parts)


def reach(values: Vector, settled: Vector, count: int) -> Vector:
    """Return how far the mean of the next `count` values has been from `settled`, over a random walk's.

    It is at most 1, and far less for a series that jitters about a level.
    """
    unit = usual_change(values)
    means = pd.Series(values).rolling(count).mean()
    of_walk = np.sqrt((count + 1) * (2 * count + 1) / (6 * count))
    missed = np.abs(means - pd.Series(settled).shift(count)).to_numpy() / unit / of_walk
    changed = np.where(np.isnan(missed), 0.0, np.abs(np.diff(values, prepend=np.nan)) / unit)
    ratio = (np.nancumsum(missed) + _FEWEST) / (np.nancumsum(changed) + _FEWEST)
    return np.asarray(np.minimum(ratio / (1 - _CHANCE), 1))


def _latest_move(values: Vector) -> Vector:
    """Return how far each value lies beyond both medians. So the fall that ends a spike is no move."""
    medians = [pd.Series(values).rolling(count, 1).median().to_numpy() for count in (RECENT, LONGER)]
    return np.asarray(values - values.clip(np.minimum(*medians), np.maximum(*medians)))


def _beyond_chance(share: Vector) -> Vector:
    return np.asarray(((share - _CHANCE) / (1 - _CHANCE)).clip(0, 1))
