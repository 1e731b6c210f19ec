"""The values of earlier days."""

import numpy as np

from ..compiling.jit import Vector


def lagged(values: Vector, days: int = 1) -> Vector:
    """Return the values of so many days earlier, and 0 before the first."""
    return np.concatenate([np.zeros(days), values])[: len(values)]
