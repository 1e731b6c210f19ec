"""How long a recursion remembers where it started."""

import math

from ..compiling.jit import Vector
from .polynomials import largest_inverse_root

_MAX_BURN_IN = 200_000


def burn_in(*polynomials: Vector) -> int:
    """Return after how many steps a recursion in any of these polynomials has forgotten its start."""
    rate = max(0.5, *map(largest_inverse_root, polynomials))
    if rate >= 1:
        raise ValueError("an autoregressive root lies on or inside the unit circle; all must lie outside")
    return min(_MAX_BURN_IN, math.ceil(math.log(1e-12) / math.log(rate))) + sum(map(len, polynomials))
