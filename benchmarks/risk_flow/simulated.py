"""Daily returns whose true risk is known."""

import numpy as np

NU = 6
OMEGA, ALPHA, BETA = 0.02, 0.08, 0.9


def shocks(random: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    return random.standard_t(NU, shape) * np.sqrt((NU - 2) / NU)


def garch(random: np.random.Generator, days: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return 100 times the log returns, and at each close the deviation of the next, by day and series."""
    returns, variances = shocks(random, (days, count)), np.ones((days + 1, count))
    for t in range(days):
        returns[t] *= np.sqrt(variances[t])
        variances[t + 1] = OMEGA + ALPHA * returns[t] ** 2 + BETA * variances[t]
    return returns, np.sqrt(variances[1:])
