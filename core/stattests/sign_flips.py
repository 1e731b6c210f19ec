"""What the tests that flip signs at random share: how long they simulate, and the p-value.

A simulation stops once ten replicates have reached the statistic, since the test can then no longer
reject. The p-value stays valid (Besag and Clifford 1991), and only a large one is rough.
"""

from ..residuals.portmanteau import LEVEL

REPLICATES = 199
ENOUGH = round(LEVEL * (REPLICATES + 1))


def sequential_p_value(larger: int, tried: int) -> float:
    """Return the p-value after `tried` replicates, of which `larger` reached the statistic."""
    return larger / tried if larger >= ENOUGH else (larger + 1) / (tried + 1)
