"""The simple forecasts that a model has to beat, and MARST's pool with GARCH-t."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from ..compiling.jit import Vector
from ..estimation.fit import Fit
from ..forecasting.distribution import Distribution
from ..forecasting.simple_distributions import Normal, Student
from ..inputs import MIN_TERMS, as_vector, require_length, require_variation, robust_scale
from .garch import PARAMETERS, GarchFit, fit_garch

ARIMA_ORDER = (2, 1, 2)
POLYNOMIAL_DEGREE = 3
#: How many observations' worth of evidence moves the pool's weight away from a half.
POOL_MEMORY = 12
#: Neither model gets less of the pool: repeated prices can give either an unbounded likelihood.
LEAST_WEIGHT = 0.25

_ARIMA_ITERATIONS = 200
# statsmodels differentiates numerically, which would turn rounding noise into a dependence on units.
_ARIMA_DECIMALS = 7


def random_walk(y: Vector, horizon: int) -> Normal:
    """Return the law of a driftless Gaussian walk whose steps have the changes' standard deviation."""
    require_length(y, 3, "the random walk")
    require_variation(np.diff(y), "changes")
    return Normal(float(y[-1]), float(np.std(np.diff(y), ddof=1) * np.sqrt(horizon)))


def last_price(
    averages: Vector, closes: Vector, averaged_over: int, horizons: tuple[int, ...]
) -> tuple[dict[int, Distribution], bool]:
    """Return t laws of the coming averages around the last observation, and whether the search converged.

    GARCH-t on each average's distance from the close before it gives the first scale. For a random walk,
    that distance has about a third of a period's variance, and each further period adds a whole one.
    """
    fit = fit_garch(np.cumsum(np.append(0.0, averages[1:] - closes[:-1])))
    first = (averaged_over + 1) * (2 * averaged_over + 1) / (6 * averaged_over**2)
    variance = fit.next_variance * (1 - 2 / fit.nu)
    laws: dict[int, Distribution] = {
        h: Student(float(closes[-1]), float(np.sqrt(variance * (h - 1 + first) / first)), fit.nu)
        for h in horizons
    }
    return laws, fit.converged


def arima(y: Vector, horizons: tuple[int, ...]) -> tuple[dict[int, Distribution], bool]:
    """Return the laws of a Gaussian ARIMA(2,1,2) with drift, and whether its search converged."""
    # statsmodels takes a second to import, and the default baselines do without it.
    from statsmodels.tsa.arima.model import ARIMA

    require_length(y, MIN_TERMS + sum(ARIMA_ORDER), "ARIMA(2,1,2)")
    require_variation(np.diff(y), "changes")
    scale = robust_scale(np.diff(y))
    standard = np.round((y - y[-1]) / scale, _ARIMA_DECIMALS)
    changes = np.diff(standard)
    centred = changes - changes.mean()
    # From an AR(1): statsmodels' own start can be inadmissible, and then it warns.
    start = [changes.mean(), np.sum(centred[1:] * centred[:-1]) / np.sum(centred**2), 0, 0, 0]
    options = {"warn_convergence": False, "maxiter": _ARIMA_ITERATIONS}
    model = ARIMA(standard, order=ARIMA_ORDER, trend="t", concentrate_scale=True)
    fit = model.fit(start, method_kwargs=options, cov_type="none")
    ahead = fit.get_forecast(max(horizons))
    means, deviations = y[-1] + scale * ahead.predicted_mean, scale * ahead.se_mean
    laws: dict[int, Distribution] = {h: Normal(means[h - 1], deviations[h - 1]) for h in horizons}
    return laws, bool(fit.mle_retvals["converged"])


@dataclass(frozen=True)
class Trend:
    """A trend at each observation, and its continuation so many steps past the last.

    Attributes:
        values: The trend at each observation.
        ahead: Takes a number of steps, and returns the trend there.

    Example:
        >>> from foreshock.core import polynomial_trend
        >>> round(polynomial_trend(range(30), degree=1).ahead(2), 6)
        31.0
    """

    values: Vector
    ahead: Callable[[int], float]


def polynomial_trend(y: ArrayLike, degree: int = POLYNOMIAL_DEGREE) -> Trend:
    """Fit a polynomial in time by least squares.

    Args:
        y: The series, oldest first.
        degree: The polynomial's degree.

    Returns:
        The trend, which goes on as the polynomial does.

    References:
        Blasques, Koopman and Mingoli (2024), who compare MARST with MAR after such a trend.

    Example:
        >>> from foreshock.core import polynomial_trend
        >>> round(polynomial_trend([t**2 for t in range(30)]).ahead(1), 6)
        900.0
    """
    y = as_vector(y)
    require_length(y, degree + MIN_TERMS, "a trend")
    time = np.arange(len(y))
    curve = np.polynomial.Legendre.fit(time, y, degree)
    return Trend(curve(time), lambda steps: float(curve(len(y) - 1 + steps)))


def hp_trend(y: ArrayLike, per_year: float) -> Trend:
    """Smooth the series with the Hodrick–Prescott filter.

    Args:
        y: The series, oldest first.
        per_year: Observations a year. The smoothing weight grows with its fourth power: it is 1,600 for
            quarters and 129,600 for months.

    Returns:
        The trend, which goes on as a straight line.

    References:
        Blasques, Koopman and Mingoli (2024), who compare MARST with MAR after such a trend.

    Example:
        >>> from foreshock.core import hp_trend
        >>> round(hp_trend(range(0, 60, 2), per_year=12).ahead(1), 6)
        60.0
    """
    from statsmodels.tsa.filters.hp_filter import hpfilter

    y = as_vector(y)
    # The filter keeps a straight line as it is; without one, a large weight loses fewer digits.
    line = polynomial_trend(y, degree=1).values
    trend = line + hpfilter(y - line, lamb=1600 * (per_year / 4) ** 4)[1]
    return Trend(trend, lambda steps: float(trend[-1] + steps * (trend[-1] - trend[-2])))


def log_score_lead(marst: Fit, garch: GarchFit) -> float:
    """Return by how much MARST's log-density beats GARCH-t's at an average observation of their sample.

    Each model pays Akaike's price of one unit per parameter for being judged on the data it was fitted to.
    """
    terms, loglik = min(marst.nobs, len(garch.log_densities)), marst.loglik
    if terms < marst.nobs:
        # GARCH-t left out years of fixed prices.
        loglik = np.log(Student(0.0, *marst._values[-2:]).pdf(marst._residuals[-terms:])).sum()
    return float(loglik - len(marst.names) - (garch.log_densities[-terms:].sum() - PARAMETERS)) / terms


def pool_weight(lead: float, memory: float = POOL_MEMORY) -> float:
    """Return MARST's weight. The free share follows Bayes' rule over `memory` average observations."""
    return LEAST_WEIGHT + (1 - 2 * LEAST_WEIGHT) * float(expit(memory * lead))
