"""Portmanteau checks of residuals (Nyholm 2019, chapter 2)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import chdtrc, ndtri

from ...drawing import charts
from ...drawing.marks import Chart
from ..compiling.jit import Matrix, Vector
from ..inputs import require_length
from ..lags.burn_in import burn_in
from ..lags.filters import impulse_response
from ..lags.polynomials import polynomial_of

LAGS = (5, 9, 12)
#: The level at which a test is said to reject.
LEVEL = 0.05

_ON_SCORES = (
    "On the residuals' normal scores, so heavy tails do no harm. The p-value assumes independent errors "
    "and ignores that the parameters were estimated, which makes q_ac reject too seldom."
)


class Fitted(Protocol):
    """What the checks read of a fit."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def nobs(self) -> int: ...

    @property
    def estimated(self) -> bool: ...

    @property
    def _values(self) -> Vector: ...

    @property
    def _residuals(self) -> Vector: ...

    @property
    def _scale(self) -> float: ...

    @property
    def _free_arma(self) -> tuple[Vector, Vector] | None:
        """The coefficients a and b, if the model is the unrestricted noninvertible ARMA."""


@dataclass(frozen=True)
class Outcome:
    """The result of a test.

    Attributes:
        test: Its name.
        statistic: Its value, or None if it could not be computed.
        df: The degrees of freedom of its chi-squared law, if it has one.
        p_value: The probability of so large a statistic when the null hypothesis holds.
        lag: The number of autocorrelations in it, if it has any.
        note: What the p-value assumes, or why there is none.
        bootstrap_p_value: A p-value from simulation, if one was asked for.
    """

    test: str
    statistic: float | None
    df: int | None
    p_value: float | None
    lag: int | None = None
    note: str | None = None
    bootstrap_p_value: float | None = None

    @classmethod
    def chi_squared(
        cls, test: str, statistic: float, df: int, lag: int | None = None, note: str | None = None
    ) -> "Outcome":
        """Return the outcome of a test whose statistic has a chi-squared law.

        Args:
            test, statistic, df, lag, note: As the attributes.
        """
        return cls(test, float(statistic), df, float(chdtrc(df, statistic)), lag, note)

    @property
    def best_p_value(self) -> float | None:
        """The bootstrap's where there is one, else the asymptotic one."""
        return self.p_value if self.bootstrap_p_value is None else self.bootstrap_p_value

    @property
    def rejects(self) -> bool:
        """Whether `best_p_value` is 0.05 or less."""
        return self.best_p_value is not None and self.best_p_value <= LEVEL


def autocorrelations(x: Vector, lags: int) -> Vector:
    """Return those at lags 1 to `lags` along the last axis, of series whose mean is taken to be 0."""
    require_length(x.T, lags + 1, f"an autocorrelation at lag {lags}")
    length = x.shape[-1]
    products = np.stack([np.vecdot(x[..., lag:], x[..., : length - lag]) for lag in range(lags + 1)], axis=-1)
    return np.asarray(products[..., 1:] / products[..., :1])


@dataclass(frozen=True)
class Correlogram:
    """Autocorrelations, with the covariance of sqrt(nobs) times them when the model is right."""

    values: Vector
    covariance: Matrix
    nobs: int
    note: str

    @property
    def bounds(self) -> Vector:
        """Half the width of the 95 % range at each lag."""
        return np.asarray(ndtri(0.975) * np.sqrt(np.diag(self.covariance) / self.nobs))

    def test(self, name: str, lag: int) -> Outcome:
        rho = self.values[:lag]
        statistic = self.nobs * rho @ np.linalg.solve(self.covariance[:lag, :lag], rho)
        return Outcome.chi_squared(name, float(statistic), lag, lag, self.note)


def q_ac(fit: Fitted, lag: int = 5) -> Outcome:
    """Test whether a fit has left autocorrelation in its residuals.

    For the noninvertible ARMA the statistic allows for the parameters having been estimated. For other
    models it is the Box–Pierce statistic of the residuals' normal scores.

    Args:
        fit: A fit with Student-t errors.
        lag: The number of autocorrelations to include, and the test's degrees of freedom.

    Returns:
        An `Outcome` with the statistic and its p-value. Its `note` says what the p-value assumes.

    References:
        Nyholm (2019), chapter 2.

    Example:
        >>> from foreshock.core import Mar, q_ac
        >>> y = Mar(1, 0).simulate({"const": 0, "phi1": 0.6, "sigma": 1, "nu": 5}, 400, seed=1)
        >>> q_ac(Mar(0, 0).fit(y)).rejects, q_ac(Mar(1, 0).fit(y)).rejects
        (True, False)
    """
    return residual_correlogram(fit, lag).test("q_ac", lag)


def q_hs(fit: Fitted, lag: int = 5) -> Outcome:
    """Test whether a fit has left autocorrelation in its squared residuals, as when volatility clusters.

    Args:
        fit: A fit with Student-t errors.
        lag: The number of autocorrelations to include, and the test's degrees of freedom.

    Returns:
        An `Outcome` with the statistic and its p-value. Its `note` says what the p-value assumes.

    References:
        Nyholm (2019), chapter 2.

    Example:
        >>> from foreshock.core import AllPass, Iid, q_hs
        >>> y = AllPass(1).simulate({"a1": 0.6, "sigma": 1, "nu": 3}, 1000, seed=1)
        >>> q_hs(Iid().fit(y)).rejects, q_hs(AllPass(1).fit(y)).rejects
        (True, False)
    """
    return squared_correlogram(fit, lag).test("q_hs", lag)


def residual_correlogram(fit: Fitted, lags: int) -> Correlogram:
    if (arma := _theory(fit)) is None:
        return Correlogram(autocorrelations(_normal_scores(fit), lags), np.eye(lags), fit.nobs, _ON_SCORES)
    omega = omega_ac(*arma, fit._values[-1], lags) if fit.estimated else np.eye(lags)
    return Correlogram(autocorrelations(fit._residuals, lags), omega, fit.nobs, _moments_note(fit, 4))


def squared_correlogram(fit: Fitted, lags: int) -> Correlogram:
    if _theory(fit) is not None:
        centred, note = (fit._residuals / fit._values[-2]) ** 2 - 1, _moments_note(fit, 8)
    else:
        squares = _normal_scores(fit) ** 2
        centred, note = squares - squares.mean(), _ON_SCORES
    return Correlogram(autocorrelations(centred, lags), np.eye(lags), fit.nobs, note)


def correlogram_charts(fit: Fitted) -> list[Chart]:
    lags = np.arange(1, min(max(LAGS), fit.nobs - 1) + 1)
    found = {
        "Autocorrelations of residuals": residual_correlogram(fit, len(lags)),
        "Autocorrelations of their squares": squared_correlogram(fit, len(lags)),
    }
    return [charts.autocorrelations(lags, c.values, -c.bounds, c.bounds, title) for title, c in found.items()]


def omega_ac(a: Vector, b: Vector, nu: float, lags: int) -> Matrix:
    """Return Omega = I - Lambda I11^-1 Lambda', with I11 the model's own information (section 2.3.3).

    The thesis takes I11 from the observed Hessian, which can make Omega indefinite.
    """
    if len(a) + len(b) == 0:
        return np.eye(lags)
    polynomials = polynomial_of(a), polynomial_of(b)
    length = lags + burn_in(*polynomials)
    columns = []
    for sign, polynomial in zip((1, -1), polynomials, strict=True):
        weights = sign * impulse_response(polynomial, length)
        columns += [np.concatenate((np.zeros(i), weights[: length - i])) for i in range(len(polynomial) - 1)]
    lam = np.array(columns).T
    is_a = np.arange(len(columns)) < len(a)
    fisher = nu * (nu + 1) / ((nu - 2) * (nu + 3))
    information = lam.T @ lam * np.where(is_a[:, None] == is_a, fisher, 1.0)
    return np.asarray(np.eye(lags) - lam[:lags] @ np.linalg.solve(information, lam[:lags].T))


def _theory(fit: Fitted) -> tuple[Vector, Vector] | None:
    """Nyholm's limits hold for the unrestricted noninvertible model with t errors."""
    if "nu" not in fit.names:
        raise ValueError('q_ac and q_hs need errors="t"; for other laws use simulated_correlogram')
    return fit._free_arma


def _moments_note(fit: Fitted, moment: int) -> str:
    nu = fit._values[-1]
    doubt = f", which nu = {nu:.1f} does not give" if nu <= moment else ""
    return f"The p-value is asymptotic and assumes independent errors with {moment} finite moments{doubt}."


def _normal_scores(fit: Fitted) -> Vector:
    """Tied residuals, up to rounding, share their mean rank, lest their order in time pass for a trend."""
    rounded = np.round(fit._residuals / fit._scale, 9)
    _, place, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    scores = ndtri((np.cumsum(counts) - (counts - 1) / 2)[place] / (fit.nobs + 1))
    return np.asarray(scores - scores.mean())
