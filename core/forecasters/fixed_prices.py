"""Years in which a price was fixed by contract or decree say nothing about how it moves today."""

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Vector

#: A price counts as fixed in a year, of at least so many changes, in which this share of them is 0.
SHORTEST_YEAR, FIXED_SHARE = 12, 0.5
#: With this many observations since it was last fixed, all that came before is left out.
ENOUGH_SINCE = 48


def moving(y: Vector, per_year: float = 12) -> NDArray[np.bool_]:
    """Return which observations to learn from. A price that is still fixed keeps them all."""
    repeats = np.append(False, np.diff(y) == 0)
    year = max(SHORTEST_YEAR, round(per_year))
    kept = np.ones(len(y), dtype=np.bool_)
    in_year_to = np.convolve(repeats, np.ones(year, dtype=np.int64))[: len(y)]
    fixed = np.flatnonzero(repeats & (in_year_to >= FIXED_SHARE * year))
    if not len(fixed) or len(y) - 1 - fixed[-1] < (1 - FIXED_SHARE) * year / 2:
        return kept
    last = fixed[-1]
    if len(y) - last >= ENOUGH_SINCE:
        kept[:last] = False
        return kept
    # The moves of the fixed years stay, as if each had followed the one before at once.
    kept[:last] = ~repeats[1 : last + 1]
    return kept
