"""What the tests that flip signs at random share: how long they simulate, and the p-value.

A simulation stops once so many replicates have reached the statistic that the test can no longer reject.
The p-value stays valid (Besag and Clifford 1991), and only a large one is rough.
"""

REPLICATES = 199


def enough(level: float) -> int:
    """Return how many replicates have to reach the statistic for a test at this level to be settled."""
    return round(level * (REPLICATES + 1))


def sequential_p_value(larger: int, tried: int, level: float) -> float:
    """Return the p-value after `tried` replicates, of which `larger` reached the statistic."""
    return larger / tried if larger >= enough(level) else (larger + 1) / (tried + 1)
