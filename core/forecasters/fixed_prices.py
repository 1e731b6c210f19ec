"""Years in which a price was fixed by contract or decree say nothing about how it moves today."""

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Vector

#: A price counts as fixed in a year, of at least so many changes, in which this share of them is 0.
SHORTEST_YEAR, FIXED_SHARE = 12, 0.5
#: With this many observations since it was last fixed, all that came before is left out.
ENOUGH_SINCE = 48


def last_fixed(y: Vector, per_year: float = 12) -> int:
    """Return the position of the last repeat within a year of a fixed price, or 0 if there is none."""
    repeats, year = np.diff(y) == 0, _year(per_year)
    if not repeats.any():
        return 0
    in_year_to = np.convolve(repeats, np.ones(year))[: len(repeats)]
    fixed = np.flatnonzero(repeats & (in_year_to >= FIXED_SHARE * year))
    return int(fixed[-1]) + 1 if len(fixed) else 0


def moving(y: Vector, per_year: float = 12) -> NDArray[np.bool_]:
    """Return which observations to learn from. A price that is still fixed keeps them all."""
    kept, last = np.ones(len(y), dtype=np.bool_), last_fixed(y, per_year)
    if not last or len(y) - 1 - last < (1 - FIXED_SHARE) * _year(per_year) / 2:
        return kept
    if len(y) - last >= ENOUGH_SINCE:
        kept[:last] = False
        return kept
    # The moves of the fixed years stay, as if each had followed the one before at once.
    kept[:last] = np.diff(y[: last + 1]) != 0
    return kept


def _year(per_year: float) -> int:
    return max(SHORTEST_YEAR, round(per_year))
