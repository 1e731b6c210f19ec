"""The lags and the p-value of the Diebold-Mariano test, for arrays and, beside each, for the store's views.

benchmarks/comparisons.py measures how often the test rejects between equally good forecasts.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: Forecasts h steps ahead overlap at h - 1 lags. Bartlett's weights fade, so they must reach further.
REACH = 3


def bartlett_lags(n: ArrayLike, horizon: int) -> NDArray[np.int64]:
    """Return the lags that the variance of a mean of n scores allows for."""
    return np.asarray(np.maximum(np.sqrt(n).astype(np.int64), REACH * (horizon - 1)))


def bartlett_lags_sql(n: str, horizon: str) -> str:
    return f"greatest(floor(sqrt({n}))::INTEGER, {REACH} * ({horizon} - 1))"


def normal_score(statistic: ArrayLike, n: ArrayLike, lags: ArrayLike) -> NDArray[np.float64]:
    """Return the size of the standard normal variable that is as rare as the statistic.

    With lags that span a share b of the sample, the estimated variance is on average 1 - b + b²/3 times the
    true one, and about as uncertain as one with 1.5/b degrees of freedom. So the statistic is shrunk and
    taken as Student's t, which Wallace's approximation turns into a normal variable.
    """
    b = np.minimum(np.add(lags, 1) / n, 1)
    freedom, t_squared = 1.5 / b, np.square(statistic) * (1 - b + b**2 / 3)
    wallace = (8 * freedom + 1) / (8 * freedom + 3)
    return np.asarray(wallace * np.sqrt(freedom * np.log1p(t_squared / freedom)))


def normal_score_sql(statistic: str, n: str, lags: str) -> str:
    b = f"least(({lags} + 1) / {n}, 1)"
    freedom, t_squared = f"(1.5 / {b})", f"{statistic} ** 2 * (1 - {b} + {b} ** 2 / 3)"
    wallace = f"(8 * {freedom} + 1) / (8 * {freedom} + 3)"
    return f"({wallace} * sqrt({freedom} * ln(1 + {t_squared} / {freedom})))"
