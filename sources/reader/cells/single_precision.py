"""Numbers in single precision, read as the decimals that they stand for: 12.34, not 12.340000153."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .numbers import Values

# Between these sizes, a number times the power of ten that leaves it nine digits is an exact double.
_POWERS = 10.0 ** np.arange(13)
_DECADES = np.array([1e-4, 1e-3, 0.01, 0.1, 1, 10, 100, 1e3, 1e4, 1e5, 1e6])


def as_written(numbers: NDArray[np.float32]) -> Values:
    """Return for each number the shortest decimal that rounds to it, as writing and reading it would."""
    exact = numbers.astype(np.float64)
    decade = np.searchsorted(_DECADES, np.abs(exact), side="right")
    usual = (decade > 0) & (decade < len(_DECADES))
    # Nine digits always tell a number from its neighbours, and no two decimals of six round to the same.
    decimals = np.where(usual, 13 - decade, 3)
    shortest = exact
    with np.errstate(over="ignore"):
        for fewer in range(4):
            power = _POWERS[decimals - fewer]
            rounded = np.rint(exact * power) / power
            shortest = np.where(rounded.astype(np.float32) == numbers, rounded, shortest)
    if (others := ~usual & np.isfinite(exact)).any():
        shortest[others] = pa.array(numbers[others]).cast(pa.string()).cast(pa.float64()).to_numpy()
    return shortest
