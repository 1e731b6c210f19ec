"""The Jarque–Bera test of normality and the McLeod–Li test of independence."""

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.jit import Vector
from ..inputs import as_vector, require_length, require_variation
from .portmanteau import Outcome, autocorrelations

_MIN_FOR_MOMENTS = 8


def jarque_bera(x: ArrayLike) -> Outcome:
    """Test whether values are as symmetric and as light-tailed as a normal law's.

    Args:
        x: At least 8 values, which the test takes to be independent.

    Returns:
        An `Outcome` with the statistic and its p-value.

    References:
        Jarque and Bera (1987).

    Example:
        >>> import numpy as np
        >>> from foreshock.core import jarque_bera
        >>> jarque_bera(np.random.default_rng(0).standard_t(3, 500)).rejects
        True
    """
    values = _checked(x, _MIN_FOR_MOMENTS, "the Jarque-Bera test")
    z = (values - values.mean()) / values.std()
    statistic = len(z) * float(np.mean(z**3) ** 2 / 6 + (np.mean(z**4) - 3) ** 2 / 24)
    return Outcome.chi_squared("jarque_bera", statistic, 2, note="The p-value assumes independent values.")


def mcleod_li(residuals: ArrayLike, lags: int = 10) -> Outcome:
    """Test whether large residuals cluster, by the Ljung–Box test on their squares.

    Args:
        residuals: A fit's residuals, oldest first.
        lags: The number of autocorrelations to include.

    Returns:
        An `Outcome` with the statistic and its p-value.

    References:
        McLeod and Li (1983).

    Example:
        >>> import numpy as np
        >>> from foreshock.core import mcleod_li
        >>> calm, wild = np.random.default_rng(0).normal(size=(2, 200))
        >>> mcleod_li(calm).rejects, mcleod_li(np.append(calm, 5 * wild)).rejects
        (False, True)
    """
    if lags < 1:
        raise ValueError(f"lags must be positive, not {lags}")
    squares = _checked(residuals, lags + 2, f"the McLeod-Li test with {lags} lags") ** 2
    require_variation(squares)
    n, rho = len(squares), autocorrelations(squares - squares.mean(), lags)
    statistic = n * (n + 2) * float(np.sum(rho**2 / (n - np.arange(1, lags + 1))))
    return Outcome.chi_squared("mcleod_li", statistic, lags, lags, "The p-value assumes finite moments.")


def _checked(x: ArrayLike, needed: int, method: str) -> Vector:
    values = as_vector(x)
    require_length(values, needed, method)
    require_variation(values)
    return values / float(np.abs(values).max())
