"""The Exp-LM test for autocorrelation (Andrews and Ploberger 1996; Nankervis and Savin 2010)."""

import functools
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from ..compiling.jit import Matrix, Vector
from ..compiling.kernel_cache import kept_draws
from ..inputs import as_vector, require_length, require_variation
from ..residuals.portmanteau import Outcome, autocorrelations

Weighting = Literal["identity", "varhac_aic", "varhac_bic"]

_LAGS, _MAX_VAR_ORDER, _NULL_DRAWS = 20, 3, 40_000
_PI = np.linspace(-0.8, 0.8, 161)
_LOADINGS = np.sqrt(1 - _PI**2) * _PI ** np.arange(_LAGS)[:, None]
_NOTES = {
    "identity": "Identity weighting: the p-value assumes an independent series.",
    "varhac_aic": "VARHAC weighting by AIC: allows for dependence, but over-rejects in small samples.",
    "varhac_bic": "VARHAC weighting by BIC: the p-value allows for dependence in an uncorrelated series.",
}


def exp_lm(y: ArrayLike, weighting: Weighting = "identity") -> Outcome:
    """Test for no autocorrelation against ARMA(1,1), from the first 20 autocorrelations.

    The statistic is the log of the mean over pi = -0.80, ..., 0.80 of
    exp(T (1 - pi^2) (sum of pi^(i-1) rho[i])^2 / 2). Its p-value is from the simulated limit law.

    Args:
        y: The series: at least 40 observations, or 80 with a VARHAC weighting.
        weighting: `identity` assumes an independent series. `varhac_aic` and `varhac_bic` allow for
            dependence without correlation, such as volatility clustering.

    Returns:
        The statistic and its p-value.

    Raises:
        DataError: If the series is too short or does not vary.

    References:
        Andrews and Ploberger (1996), Testing for serial correlation against an ARMA(1,1) process.
        Nankervis and Savin (2010), Testing for serial correlation: generalized Andrews-Ploberger tests.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import exp_lm
        >>> noise = np.random.default_rng(1).standard_normal(200)
        >>> exp_lm(noise).rejects, exp_lm(noise[1:] + 0.5 * noise[:-1]).rejects
        (False, True)
    """
    if weighting not in _NOTES:
        raise ValueError(f"weighting must be one of {', '.join(_NOTES)}, not {weighting!r}")
    values = as_vector(y)
    require_length(
        values, _LAGS * (2 if weighting == "identity" else 4), f"exp_lm with {weighting} weighting"
    )
    require_variation(values)
    standardised = (values - values.mean()) / values.std()
    scores = np.sqrt(len(values)) * autocorrelations(standardised, _LAGS)
    if weighting != "identity":
        scores = np.linalg.solve(np.linalg.cholesky(_varhac(standardised, weighting)), scores)
    statistic, null = float(_statistic(scores)), null_statistics()
    p_value = (len(null) - int(np.searchsorted(null, statistic)) + 1) / (len(null) + 1)
    return Outcome("exp_lm", statistic, None, p_value, _LAGS, _NOTES[weighting])


def _statistic(scores: Matrix) -> Vector:
    halves = (scores @ _LOADINGS) ** 2 / 2
    top = halves.max(axis=-1, keepdims=True)
    return np.asarray(np.log(np.exp(halves - top).mean(axis=-1)) + top[..., 0])


@functools.cache
def null_statistics() -> Vector:
    """Return sorted draws from the limit law, in which sqrt(T) rho is standard normal."""
    return kept_draws(Path(__file__), "exp-lm", _simulate_null)


def _simulate_null() -> Vector:
    draws = np.random.default_rng(0).standard_normal((_NULL_DRAWS // 1000, 1000, _LAGS))
    return np.sort(np.concatenate([_statistic(batch) for batch in draws]))


def _varhac(y: Vector, weighting: Weighting) -> Matrix:
    """Return the long-run covariance of (y[t] y[t-1], ..., y[t] y[t-20]), after den Haan and Levin (1997).

    Each product is regressed on lags of all of them, with its own number of lags by AIC or BIC.
    """
    products = y[_LAGS:, None] * sliding_window_view(y[:-1], _LAGS)[:, ::-1]
    products -= products.mean(axis=0)
    # Leave at least twice as many dates as regressors, or the residuals' covariance is near singular.
    most = min(_MAX_VAR_ORDER, len(products) // (2 * _LAGS + 1))
    # The past comes first, newest lag first, so one Cholesky factor holds the regressions of every order.
    stacked = np.hstack([products[most - lag : len(products) - lag] for lag in (*range(1, most + 1), 0)])
    factor, width = np.linalg.cholesky(stacked.T @ stacked), most * _LAGS
    unexplained = np.cumsum(factor[width:, ::-1] ** 2, axis=1)[:, ::-1][:, ::_LAGS]
    penalty = (2 if weighting == "varhac_aic" else np.log(len(stacked))) * _LAGS / len(stacked)
    orders = np.argmin(np.log(unexplained) + penalty * np.arange(most + 1), axis=1)

    used = np.arange(width + _LAGS) < _LAGS * orders[:, None]
    explained, left = factor[width:] * used, factor[width:] * ~used
    coefficients = solve_triangular(factor[:width, :width].T, explained[:, :width].T, check_finite=False)
    recoloured = np.linalg.solve(np.eye(_LAGS) - coefficients.reshape(most, _LAGS, _LAGS).sum(axis=0).T, left)
    return np.asarray(recoloured @ recoloured.T / len(stacked))
