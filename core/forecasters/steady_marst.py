"""MARST kept away from fits that reproduce single observations exactly.

With k parameters, k residuals can be made 0. As nu and sigma fall, those few terms outweigh all others,
and the forecast's tails become absurd. Short samples and repeated prices invite this.
"""

import math
from dataclasses import dataclass

from ..compiling.jit import Vector
from ..estimation.selection import Order
from ..models.marst import Marst
from ..models.marst_likelihood import MarstLikelihood

#: Higher orders forecast IMF prices up to 2014 no better.
MAX_ORDER = (1, 1)
LEAST_NU = 1.5
#: As a share of a typical change.
LEAST_SIGMA = 0.1
#: Beyond order (1,1), each lag and lead needs this many observations.
OBSERVATIONS_PER_ORDER = 40
#: With fewer observations, there are no lags or leads at all.
FEWEST_FOR_ANY_ORDER = 36
#: A lead stays below 1 by this over the sample's length. Nearer, any trend fits, with a "bubble" to undo it.
LEAD_ROOM = 6


@dataclass(frozen=True)
class SteadyMarst(Marst):
    """`Marst` with floors under nu and sigma, and a ceiling on the leads. A fit within them is the same."""

    def _likelihood(self, y: Vector) -> MarstLikelihood:
        likelihood = super()._likelihood(y)
        likelihood.lower[-2], likelihood.upper[-1] = math.log(LEAST_SIGMA), 1 / LEAST_NU
        leads = likelihood.upper[2 + self.r :][: self.s]
        leads[:] = leads.clip(max=1 - LEAD_ROOM / max(len(y), 2 * LEAD_ROOM))
        return likelihood


def affordable(max_order: Order, observations: int) -> Order:
    """Return the part of `max_order` that so many observations can support."""
    r, s = max_order if observations >= FEWEST_FOR_ANY_ORDER else (0, 0)
    while r + s > max(2, observations // OBSERVATIONS_PER_ORDER):
        r, s = (r - 1, s) if r >= s else (r, s - 1)
    return r, s
