"""Forecasts from the end of a MAR or MARST sample."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ...drawing import charts, figure_of
from ..compiling.cached import cached_property
from ..compiling.jit import Matrix, Vector
from ..lags.polynomials import polynomial_of
from .bubble_threshold import stationary_threshold
from .future_errors import MAX_REACH, Batch, Evidence, reach, sample_future, sample_paths
from .one_lead import exact_law
from .recursion import run_model
from .tabulated import Tabulated, normal_mixture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Sampler = Literal["auto", "paper"]

#: The bubble has crashed when u has fallen to less than this share of its last value.
CRASH_SHARE = 0.5
#: Effective sample sizes: what is aimed at, the most that a deep bubble gets, and what is too few.
TARGET_ESS, BUBBLE_ESS, LOW_ESS = 2500, 20_000, 200
PAPER_PATHS, PAPER_REACH = 10_000, 50
#: The paper's draws are points. Normal kernels this wide, in sigmas, make a density of them.
_PAPER_BANDWIDTH = 0.1
#: Horizons in one block share their draws, so a forecast does not depend on which others were made.
_HORIZON_BLOCK = 12
#: Keeps the random numbers of `paths` apart from those of the draws that it builds on.
_PATHS_STREAM = 1


@dataclass(frozen=True)
class Reading:
    """Whether the part of a series that builds up to future shocks is unusually large.

    Attributes:
        noncausal: That part at the last date, u = phi(B) v, in the series' units. None without a lead.
        threshold: The size that u exceeds on one date in twenty. None without a lead.
        active: Whether u is beyond the threshold, upwards or downwards.
    """

    noncausal: float | None
    threshold: float | None
    active: bool


@dataclass(frozen=True)
class Forecast:
    """The probability law of a future value, as `fit.forecast` returns it.

    Attributes:
        horizon: The number of periods ahead.
        p_crash: While a bubble is active, the probability that its noncausal part u will have fallen below
            half its present size; otherwise None. It is not the probability that the price halves.
        ess: The effective number of random draws behind the law, or None where the law is exact.
        warnings: Reasons for caution, as sentences.

    Example:
        >>> from foreshock.core import Mar
        >>> fit = Mar(1, 0).fix([0, 10], {"const": 1, "phi1": 0.5, "sigma": 2, "nu": 3})
        >>> forecast = fit.forecast(1)
        >>> print(forecast.quantile([0.05, 0.5, 0.95]).round(2), forecast.cdf(10).round(2))
        [ 1.29  6.   10.71] 0.93
    """

    horizon: int
    _law: Tabulated = field(repr=False)
    p_crash: float | None
    ess: float | None
    warnings: tuple[str, ...]

    def pdf(self, x: ArrayLike) -> Vector:
        """Return the density.

        Args:
            x: One value or several.
        """
        return self._law.pdf(x)

    def cdf(self, x: ArrayLike) -> Vector:
        """Return the probability of ending at or below x.

        Args:
            x: One value or several.
        """
        return self._law.cdf(x)

    def quantile(self, probability: ArrayLike) -> Vector:
        """Return the value below which the series ends with this probability.

        Args:
            probability: One or several, strictly between 0 and 1.
        """
        return self._law.quantile(probability)

    def event_probabilities(self, low: float, high: float) -> tuple[float, float, float]:
        """Return the probabilities of ending below, within and above a range.

        Args:
            low, high: The ends of the range.
        """
        below, not_above = map(float, self.cdf([low, high]))
        return below, not_above - below, 1 - not_above

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the density."""
        percentiles = self.quantile(np.linspace(0.005, 0.995, 199))
        values = np.union1d(percentiles, np.linspace(percentiles[0], percentiles[-1], 200))
        return figure_of(charts.density(values, self.pdf(values)))


@dataclass(frozen=True, eq=False)
class Outlook:
    """All that the future depends on. A MAR model is the case of a constant trend."""

    lags: Vector
    leads: Vector
    sigma: float
    nu: float
    #: The last r + s values of the bubble v, newest first.
    bubble: Vector
    #: mu[T+1], which is known at T.
    next_trend: float
    drift: float = 0.0
    gain: float = 0.0
    _samples: dict[tuple[int, int], tuple[Evidence, list[Batch]]] = field(default_factory=dict, repr=False)
    #: The part of u that regressors account for, from T-s+1 on. Everything else here is about the rest.
    known: Vector | None = None
    #: What every forecast has to say of its assumptions.
    notes: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, object]) -> None:
        """Unpickle without the draws, whose layout differs between releases. They are made again."""
        vars(self).update(state, _samples={})

    @cached_property
    def _recent(self) -> Vector:
        """u[T], ..., u[T-s+1], in sigmas."""
        phi, r = polynomial_of(self.lags), len(self.lags)
        u = np.array([phi @ self.bubble[i : i + r + 1] for i in range(len(self.leads))])
        return (u if self.known is None else u - self.known[: len(u)][::-1]) / self.sigma

    @cached_property
    def _reach(self) -> int:
        return reach(self.leads, self.nu)

    @cached_property
    def reading(self) -> Reading:
        if len(self.leads) == 0:
            return Reading(None, None, False)
        u, threshold = float(self._recent[0]), stationary_threshold(self.leads, self.nu)
        return Reading(self.sigma * u, self.sigma * threshold, abs(u) > threshold)

    def forecast(self, horizon: int, seed: int, sampler: Sampler) -> Forecast:
        require_counts(horizon=horizon)
        if sampler not in ("auto", "paper"):
            raise ValueError(f'sampler must be "auto" or "paper", not {sampler!r}')
        last = self._affine(horizon)[-1]
        offset, weights = float(last[0]), last[1:]
        if sampler == "auto" and horizon == 1 and len(self.leads) <= 1:
            return self._exact(offset)
        draw = self._paper_draws if sampler == "paper" else self._draws
        targets = [weights, np.eye(horizon)[-1]] if self.reading.active else [weights]
        mixtures = draw(horizon, seed, targets)
        (mean, sd, weight), (u_mean, u_sd, _) = mixtures[0], mixtures[-1]
        p_crash = self._crash(lambda u: ndtr((u - u_mean) / u_sd) @ weight / weight.sum())
        ess = float(weight.sum() ** 2 / (weight @ weight))
        law = normal_mixture(offset + self.sigma * mean, self.sigma * sd, weight)
        return Forecast(horizon, law, p_crash, ess, self._warnings(ess, sampler))

    def paths(self, horizon: int, n: int, seed: int) -> Matrix:
        """Return n rows of y[T+1], ..., y[T+horizon], from the draws behind `forecast` with this seed."""
        require_counts(horizon=horizon, n=n)
        evidence, batches = self._sample(horizon, seed)
        noncausal = sample_paths(evidence, batches, horizon, n, np.random.default_rng([seed, _PATHS_STREAM]))
        affine = self._affine(horizon)
        return affine[:, 0] + self.sigma * noncausal @ affine[:, 1:].T

    def _affine(self, horizon: int) -> Matrix:
        """Return y[T+1], ..., y[T+h] as rows of weights on (1, u[T+1], ..., u[T+h])."""
        s = len(self.leads)
        noncausal, values = (
            np.zeros((s + horizon, 1 + horizon)),
            np.zeros((len(self.lags) + horizon, 1 + horizon)),
        )
        noncausal[:s, 0], noncausal[s:, 1:] = self.sigma * self._recent[::-1], np.eye(horizon)
        values[: len(self.lags), 0] = self.bubble[: len(self.lags)][::-1]
        if self.known is not None:
            values[len(self.lags) :, 0] = self.known[s : s + horizon]
        run_model(self.lags, self.leads, self.next_trend, self.drift, self.gain, noncausal, values)
        return values[len(self.lags) :]

    def _exact(self, offset: float) -> Forecast:
        u, psi = (float(self._recent[0]), float(self.leads[0])) if len(self.leads) else (0.0, 0.0)
        law = exact_law(u, psi, self.nu, offset, self.sigma)
        return Forecast(1, law, self._crash(lambda u: law.cdf(offset + self.sigma * u)), None, self.notes)

    def _crash(self, cdf_of_u: Callable[[float], ArrayLike]) -> float | None:
        if not self.reading.active:
            return None
        below = float(np.asarray(cdf_of_u(CRASH_SHARE * self._recent[0])))
        return below if self._recent[0] > 0 else 1 - below

    def _sample(self, horizon: int, seed: int) -> tuple[Evidence, list[Batch]]:
        block = _HORIZON_BLOCK * math.ceil(horizon / _HORIZON_BLOCK)
        if (block, seed) not in self._samples:
            evidence = Evidence.of(self._recent, self.leads, block, block + min(self._reach, MAX_REACH))
            # The deeper the bubble, the sharper its two modes and the more their shares matter.
            depth = abs(self.reading.noncausal or 0.0) / (self.reading.threshold or 1.0)
            ess = min(TARGET_ESS * max(depth, 1.0), BUBBLE_ESS)
            rng = np.random.default_rng(seed)
            self._samples[block, seed] = evidence, sample_future(evidence, self.nu, ess, rng)
        return self._samples[block, seed]

    def _draws(self, horizon: int, seed: int, targets: list[Vector]) -> list[Matrix]:
        """Return the means, standard deviations and weights of each target @ (u[T+1], ..., u[T+h])."""
        evidence, batches = self._sample(horizon, seed)
        on_errors = [target @ evidence.future[:horizon] for target in targets]
        return [
            np.concatenate([batch.conditional(evidence, target) for batch in batches], axis=1)
            for target in on_errors
        ]

    def _paper_draws(self, horizon: int, seed: int, targets: list[Vector]) -> list[Matrix]:
        """Lanne, Luoto and Saikkonen (2012): draw future errors, and weight by the implied past ones."""
        count = max(PAPER_REACH, horizon + PAPER_REACH // 2, len(self.leads))
        evidence = Evidence.of(self._recent, self.leads, horizon, count)
        errors = np.random.default_rng(seed).standard_t(self.nu, (PAPER_PATHS, count))
        implied = evidence.observed - errors @ evidence.loadings.T
        log_weights = -(self.nu + 1) / 2 * np.log1p(implied**2 / self.nu).sum(axis=1)
        weights, widths = np.exp(log_weights - log_weights.max()), np.full(PAPER_PATHS, _PAPER_BANDWIDTH)
        return [
            np.array([errors @ (target @ evidence.future[:horizon]), widths, weights]) for target in targets
        ]

    def _warnings(self, ess: float, sampler: Sampler) -> tuple[str, ...]:
        found = list(self.notes)
        if ess < LOW_ESS:
            found.append(f"The effective sample size is only {ess:.0f}, so the forecast is imprecise.")
        if sampler == "paper" and self.reading.active:
            # When no path holds the one large error, all weights are alike and the sample size looks fine.
            found.append("In a bubble the paper's sampler can miss the mode in which the bubble goes on.")
        if self._reach > (limit := PAPER_REACH if sampler == "paper" else MAX_REACH):
            found.append(f"A lead root is close to 1, and errors beyond {limit} periods ahead are left out.")
        return tuple(found)


def require_counts(**counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, int | np.integer) or count < 1:
            raise ValueError(f"{name} must be a whole number from 1 up, not {count!r}")
