"""What `fit` and `fix` return."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import pandas as pd

from ...drawing import charts, figure_of
from ..compiling.cached import cached_property
from ..compiling.jit import Matrix, Vector
from ..residuals.portmanteau import correlogram_charts
from ..residuals.simulated_bounds import simulated_correlogram
from ..search.optimise import Optima
from .inference import covariance
from .likelihood import Likelihood

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A mode this close to the best, in log-likelihood units, is a serious rival.
CLOSE_MODES = 2.0
#: Beside the best mode, a fit keeps this many at the most.
_MAX_RIVALS = 4
#: Descents that end this close, in log-likelihood and in every coordinate, found the same mode.
_SAME_LOGLIK, _SAME_POINT = 0.01, 0.05
_NORMAL_975 = 1.959963984540054


class Estimate(NamedTuple):
    """One parameter of a fit.

    Attributes:
        name: The parameter.
        estimate: Its value.
        std_error: Its standard error, or NaN if it has none.
        ci_low, ci_high: The ends of its 95 % interval.
    """

    name: str
    estimate: float
    std_error: float
    ci_low: float
    ci_high: float


class Mode(NamedTuple):
    point: Vector
    loglik: float
    converged: bool


def distinct_modes(likelihood: Likelihood, optima: Optima) -> tuple[Mode, ...]:
    """Return the best point found, then the other optima, best first."""
    # Plain lists, since NumPy's overhead on such short rows would rival the search itself.
    points, values, converged = optima.points.tolist(), optima.values.tolist(), optima.converged.tolist()
    kept: list[int] = []

    def same(i: int, j: int) -> bool:
        close = likelihood.nobs * abs(values[i] - values[j]) < _SAME_LOGLIK
        return close and all(abs(a - b) < _SAME_POINT for a, b in zip(points[i], points[j], strict=True))

    for i in optima.best_first():
        if len(kept) > _MAX_RIVALS or not math.isfinite(values[i]):
            break
        if not kept or (converged[i] and not any(same(i, j) for j in kept)):
            kept.append(i)
    return tuple(Mode(optima.points[i], likelihood.loglik(values[i]), bool(converged[i])) for i in kept)


@dataclass(frozen=True, eq=False)
class Fit:
    """A model on a series, as `fit` and `fix` return it.

    Attributes:
        title: The model, its order and its error law.
        spec: The order alone, such as "(1,1)".
        estimated: False for a result of `fix`.
        mode_rank: 1 at the highest peak of the likelihood, 2 at the next, and so on.

    Example:
        >>> from foreshock.core import Mar
        >>> y = Mar(1, 0).simulate({"const": 0, "phi1": 0.6, "sigma": 1, "nu": 4}, 500, seed=1)
        >>> fit = Mar(1, 0).fit(y)
        >>> fit.conf_int().loc["phi1"].round(2).tolist()
        [0.53, 0.65]
        >>> fit.converged, fit.warnings
        (True, ())
    """

    title: str
    spec: str
    _likelihood: Likelihood = field(repr=False)
    _index: "pd.Index | None" = field(repr=False)
    _modes: tuple[Mode, ...] = field(repr=False)
    estimated: bool = True
    mode_rank: int = 1

    @property
    def _point(self) -> Vector:
        return self._modes[self.mode_rank - 1].point

    @cached_property
    def _values(self) -> Vector:
        return self._likelihood.to_params(self._point)

    @property
    def _scale(self) -> float:
        return self._likelihood.scale

    @property
    def _free_arma(self) -> tuple[Vector, Vector] | None:
        return None

    @cached_property
    def _covariance(self) -> Matrix:
        if not self.estimated:
            return np.full((len(self._point), len(self._point)), np.nan)
        return covariance(self._likelihood, self._point)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return self._likelihood.names

    @property
    def loglik(self) -> float:
        """The log-likelihood."""
        return self._modes[self.mode_rank - 1].loglik

    @property
    def converged(self) -> bool:
        """Whether the search ended at a peak."""
        return self._modes[self.mode_rank - 1].converged

    @property
    def nobs(self) -> int:
        """The number of terms in the likelihood."""
        return self._likelihood.nobs

    @property
    def aic(self) -> float:
        """Akaike's criterion: 2 for each parameter, less twice the log-likelihood. Lower is better."""
        return -2 * self.loglik + 2 * len(self.names)

    @property
    def bic(self) -> float:
        """The Bayesian criterion: like `aic`, but each parameter costs log(nobs)."""
        return float(-2 * self.loglik + np.log(self.nobs) * len(self.names))

    @property
    def modes(self) -> tuple[Self, ...]:
        """The distinct modes of the likelihood, best first, each a whole result."""
        return (*self._other_modes[: self.mode_rank - 1], self, *self._other_modes[self.mode_rank - 1 :])

    @cached_property
    def _other_modes(self) -> tuple[Self, ...]:
        # A fit that held itself would keep its forecasts' draws, often 100 MB, until a full collection.
        ranks = range(1, len(self._modes) + 1)
        return tuple(replace(self, mode_rank=rank) for rank in ranks if rank != self.mode_rank)

    @property
    def params(self) -> "pd.Series[float]":
        """The parameters, as a Series."""
        return pd.Series(self._values, index=self.names, name="estimate")

    @property
    def std_errors(self) -> "pd.Series[float]":
        """Standard errors from the Hessian; NaN where `missing_errors` gives a reason."""
        return pd.Series(np.sqrt(np.diag(self._covariance)), index=self.names, name="std_error")

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimates, as a DataFrame."""
        return pd.DataFrame(self._covariance, index=self.names, columns=self.names)

    def estimates(self) -> list[Estimate]:
        """Return each parameter with its standard error and 95 % Wald interval."""
        errors = np.sqrt(np.diag(self._covariance)).tolist()
        return [
            Estimate(name, value, error, value - _NORMAL_975 * error, value + _NORMAL_975 * error)
            for name, value, error in zip(self.names, self._values.tolist(), errors, strict=True)
        ]

    def conf_int(self) -> pd.DataFrame:
        """Return each parameter's 95 % interval, in the columns `ci_low` and `ci_high`."""
        return self._table()[["ci_low", "ci_high"]]

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(self.estimates()).set_index("name").rename_axis(index=None)

    @property
    def missing_errors(self) -> dict[str, str]:
        """For each parameter without a standard error, the reason."""
        missing = np.flatnonzero(np.isnan(np.diag(self._covariance)))
        return {self.names[i]: self._why_no_error(int(i)) for i in missing}

    def _why_no_error(self, i: int) -> str:
        if not self.estimated:
            return "given, not estimated"
        if i in self._likelihood.on_bound(self._point):
            return "on its bound"
        if i in self._likelihood.without_errors():
            return "not asymptotically normal"
        return "the Hessian is not positive definite"

    @cached_property
    def _residuals(self) -> Vector:
        return self._likelihood.residuals(self._point)

    @property
    def residuals(self) -> "pd.Series[float]":
        """The errors, each under the date to which it belongs."""
        return self._dated(self._residuals, "residual", self._likelihood.first_residual)

    def _dated(self, values: Vector, name: str, first: int = 0) -> "pd.Series[float]":
        index = pd.RangeIndex(len(self._likelihood.y)) if self._index is None else self._index
        return pd.Series(values, index=index[first : first + len(values)], name=name)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons for caution, as sentences."""
        if not self.estimated:
            return ()
        found = [] if self.converged else ["The search did not converge, so the estimates are unreliable."]
        if bound := [self.names[i] for i in self._likelihood.on_bound(self._point)]:
            found.append(f"On a bound, so without a standard error: {', '.join(bound)}.")
        found += self._likelihood.cautions(self._point)
        gaps = [self.loglik - mode.loglik for mode in self._modes[1:]]
        if self.mode_rank == 1 and gaps and gaps[0] < CLOSE_MODES:
            found.append(f"Another mode of the likelihood lies only {gaps[0]:.2f} units lower.")
        return tuple(found)

    def summary(self) -> str:
        """Return the estimates and what to keep in mind, as text."""
        head = f"log-likelihood {self.loglik:.3f}, {self.nobs} terms, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        body = self._table().to_string(float_format=lambda value: f"{value:.4g}", na_rep="-")
        return "\n".join([self.title, head, "", body, *(f"Warning: {text}" for text in self.warnings)])

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the residuals and their autocorrelations."""
        residuals = self.residuals
        if "nu" in self.names:
            checks = correlogram_charts(self)
        else:
            law = self.params if "beta" in self.names else None
            checks = simulated_correlogram(residuals, law)._charts("residuals")
        return figure_of(charts.series(residuals.index, residuals, "Residuals"), *checks)
