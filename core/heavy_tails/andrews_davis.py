"""Identifying an autoregression with infinite variance, causal or not (Andrews and Davis 2011)."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...drawing import charts, figure_of
from ..compiling.cached import cached_property
from ..compiling.jit import Vector
from ..estimation.fit import Fit
from ..estimation.model import Seed, numbered
from ..inputs import as_series, as_vector, median, require_length
from ..lags.polynomials import polynomial_of, to_coefficients
from ..lags.roots import coefficients, conventional, conventional_roots, inverse_roots
from ..models.mar import Mar, MarFit
from ..residuals.simulated_bounds import SimulatedCorrelogram, simulated_correlogram
from ..search.starts import partials_of_roots
from .bootstrap import REPLICATES, bootstrap_intervals
from .stable_allpass import StableAllPass
from .yule_walker import MAX_ORDER, YuleWalker, select_ar_order

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class AndrewsDavis:
    """Find the order of an autoregression with infinite variance, and how many of its roots are noncausal.

    Args:
        order: The order of the autoregression. Without it, AIC chooses.
        max_order: The highest order that AIC tries.
        replicates, subsample: The settings of `bootstrap_intervals`.
        centred: As in `StableAllPass`.

    References:
        Andrews and Davis (2011).

    Example:
        >>> from foreshock.core import AndrewsDavis, Mar
        >>> truth = {"const": 0, "psi1": 0.7, "alpha": 1.5, "beta": 0, "sigma": 1}
        >>> y = Mar(0, 1, errors="stable").simulate(truth, 300, seed=1)
        >>> fit = AndrewsDavis(replicates=100).fit(y)
        >>> fit.order, fit.noncausal_order
        (1, 1)
    """

    order: int | None = None
    max_order: int = MAX_ORDER
    replicates: int = REPLICATES
    subsample: int | None = None
    centred: bool = True

    def fit(self, y: ArrayLike, seed: int = 0) -> "AndrewsDavisFit":
        """Choose the order, fit the all-pass form, and read the noncausal order off its intervals.

        Args:
            y: The series, oldest first.
            seed: Fixes the bootstrap's draws.

        Returns:
            An `AndrewsDavisFit`.
        """
        preliminary = select_ar_order(y, self.max_order, self.order)
        model = StableAllPass(preliminary.order, self.centred)
        require_length(as_vector(y), model.min_observations, f"Andrews-Davis at order {preliminary.order}")
        allpass = model.fit(y)
        intervals = bootstrap_intervals(allpass, self.replicates, self.subsample, seed)
        return AndrewsDavisFit(preliminary, allpass, intervals, as_series(y), seed)


@dataclass(frozen=True, eq=False)
class AndrewsDavisFit:
    """The steps of `AndrewsDavis`. Those that the noncausal order does not need are computed on first use.

    Attributes:
        yule_walker: The choice of the order.
        allpass: The fit of `StableAllPass` at that order.
        intervals: The 95 % bootstrap intervals of its theta and eta.

    Example:
        >>> from foreshock.core import AndrewsDavis, Mar
        >>> truth = {"const": 0, "psi1": 0.7, "alpha": 1.5, "beta": 0, "sigma": 1}
        >>> y = Mar(0, 1, errors="stable").simulate(truth, 300, seed=1)
        >>> print(AndrewsDavis(order=1, replicates=100).fit(y).ar.psi.round(1))
        [0.7]
    """

    yule_walker: YuleWalker
    allpass: Fit
    intervals: pd.DataFrame
    _y: "pd.Series[float]" = field(repr=False)
    _seed: int = field(repr=False)

    @property
    def order(self) -> int:
        """The order of the autoregression."""
        return self.yule_walker.order

    @property
    def noncausal_order(self) -> int:
        """The last lag at which theta's interval excludes zero."""
        theta = self.intervals.iloc[: self.order]
        excluding = np.flatnonzero((theta["ci_low"] > 0) | (theta["ci_high"] < 0))
        return int(excluding[-1]) + 1 if len(excluding) else 0

    @cached_property
    def screen(self) -> SimulatedCorrelogram:
        """The Yule–Walker residuals: uncorrelated yet dependent ones point to noncausality."""
        return simulated_correlogram(self.yule_walker.residuals, seed=self._seed)

    @cached_property
    def preliminary(self) -> "pd.Series[float]":
        """phi and psi by equation 16: each root of theta cancels the nearest root of eta."""
        params, s = self.allpass.params, self.noncausal_order
        leads = inverse_roots(coefficients(params, "theta")[:s]).tolist()
        lags = inverse_roots(coefficients(params, "eta")).tolist()
        for root in leads:
            lags.pop(int(np.argmin(np.abs(np.array(lags) - root))))
        values = [
            value for roots in (lags, leads) for value in to_coefficients(np.array(partials_of_roots(roots)))
        ]
        return pd.Series(values, index=numbered("phi", len(lags)) + numbered("psi", s), dtype=float)

    @cached_property
    def ar(self) -> MarFit:
        """The final autoregression with lags phi and leads psi, by stable maximum likelihood."""
        phi, psi = (polynomial_of(coefficients(self.preliminary, name)) for name in ("phi", "psi"))
        const = median(np.convolve(self._y, np.convolve(phi, psi[::-1]), "valid"))
        start = {"const": const, **self.preliminary, **self.allpass.params[["alpha", "beta", "sigma"]]}
        return self._split(self.noncausal_order).fit(self._y, extra_starts=[start])

    @cached_property
    def splits(self) -> tuple[MarFit, ...]:
        """The stable autoregression with 0, 1, …, `order` noncausal roots: a check on the intervals.

        All are scored on the same dates, since a few different terms at the ends could decide otherwise.
        """
        p, n = self.order, len(self._y)
        return tuple(self._split(s).fit(self._y.iloc[s : n - p + s]) for s in range(p + 1))

    @property
    def params(self) -> "pd.Series[float]":
        """The conventional coefficients of y[t] = ar1 y[t−1] + …. `ar.params` has them as lags and leads."""
        values = conventional(self.ar.phi, self.ar.psi)
        return pd.Series(values, index=numbered("ar", self.order), dtype=float)

    def simulate(self, nobs: int, seed: Seed = None) -> Vector:
        """Return a series drawn from the final autoregression.

        Args:
            nobs: The number of values.
            seed: A number or a NumPy generator that fixes the random draws.
        """
        return self._split(self.noncausal_order).simulate(self.ar.params, nobs, seed)

    def summary(self) -> str:
        """Return each step's result, as text."""
        looks = "dependent" if self.screen.dependent else "independent"
        table = pd.concat([self.allpass.params, self.intervals], axis=1)
        parts = [
            f"Andrews-Davis: order {self.order}, of which {self.noncausal_order} noncausal",
            f"The Yule-Walker residuals look {looks} (p = {self.screen.dependence_p_value:.3f}).",
            f"{self.allpass.title}\n{table.to_string(float_format='{:.4g}'.format, na_rep='-')}",
            self.ar.summary(),
        ]
        return "\n\n".join(parts)

    def plot(self) -> "Figure":
        """Draw the series, the screen, theta's intervals and the final autoregression's roots."""
        panels = [charts.series(self._y.index, self._y), *self.screen._charts("Yule-Walker residuals")]
        if self.order:
            theta = self.intervals.iloc[: self.order]
            ends = self.allpass.params[theta.index], theta["ci_low"], theta["ci_high"]
            panels.append(charts.intervals(list(theta.index), *ends, "All-pass coefficients"))
            panels.append(charts.roots(conventional_roots(self.ar.phi, self.ar.psi), "AR roots"))
        return figure_of(*panels)

    def _split(self, noncausal: int) -> Mar:
        return Mar(self.order - noncausal, noncausal, errors="stable")
