"""What the tests that flip signs at random share: how long they simulate, and their p-values.

A simulation stops once so many replicates have reached the statistic that the test can no longer reject.
The p-value stays valid (Besag and Clifford 1991), and only a large one is rough.
"""

from dataclasses import dataclass

from ..residuals.portmanteau import LEVEL, Outcome

REPLICATES = 199
#: Half of the usual level. Either of two tests can call returns predictable, and the test of noncausality
#: rejects too often when volatility depends on the sign of the shocks.
FLIPPED_LEVEL = LEVEL / 2


@dataclass(frozen=True)
class FlippedOutcome(Outcome):
    """A test's result, with the p-value from random signs, which is then the one that decides."""

    robust_p_value: float = 1.0

    @property
    def best_p_value(self) -> float:
        return self.robust_p_value

    @property
    def rejects(self) -> bool:
        return self.robust_p_value <= FLIPPED_LEVEL


def enough(level: float) -> int:
    """Return how many replicates have to reach the statistic for a test at this level to be settled."""
    return round(level * (REPLICATES + 1))


def sequential_p_value(larger: int, tried: int, level: float) -> float:
    """Return the p-value after `tried` replicates, of which `larger` reached the statistic."""
    return larger / tried if larger >= enough(level) else (larger + 1) / (tried + 1)
