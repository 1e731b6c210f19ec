"""The Jarque–Bera test of normality and the McLeod–Li test of independence."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .correlogram import autocorrelations
from .inputs import as_vector, require_length, require_variation
from .jit import Vector

_MIN_FOR_MOMENTS = 8


class ChiSquaredTest(NamedTuple):
    statistic: float
    df: int
    p_value: float


def jarque_bera(x: ArrayLike) -> ChiSquaredTest:
    """Test for the skewness and kurtosis of a normal law. The p-value assumes independent observations."""
    values = _checked(x, _MIN_FOR_MOMENTS, "the Jarque-Bera test")
    z = (values - values.mean()) / values.std()
    return _chi_squared(len(z) * (np.mean(z**3) ** 2 / 6 + (np.mean(z**4) - 3) ** 2 / 24), 2)


def mcleod_li(residuals: ArrayLike, lags: int = 10) -> ChiSquaredTest:
    """The Ljung–Box test on squared residuals. Its p-value assumes finite moments."""
    if lags < 1:
        raise ValueError(f"lags must be positive, not {lags}")
    values = _checked(residuals, lags + 2, f"the McLeod-Li test with {lags} lags")
    n, rho = len(values), autocorrelations(values**2, lags)
    return _chi_squared(n * (n + 2) * np.sum(rho**2 / (n - np.arange(1, lags + 1))), lags)


def _checked(x: ArrayLike, needed: int, method: str) -> Vector:
    values = as_vector(x)
    require_length(values, needed, method)
    require_variation(values)
    return values / float(np.abs(values).max())


def _chi_squared(statistic: float, df: int) -> ChiSquaredTest:
    return ChiSquaredTest(float(statistic), df, float(special.chdtrc(df, statistic)))
