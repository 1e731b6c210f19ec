"""A robust model of a series' changes that knows momentum, changing volatility and seasons."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...compiling.cached import cached_property
from ...compiling.jit import Matrix, Vector
from ...errors import DataError
from ...estimation.fit import Fit, Mode
from ...inputs import Params, Seed, as_vector, median, require_length, require_variation
from ..forecast import QuantileForecast, require_counts
from .future import PATHS, ScoreOutlook
from .inputs import Leaders, checked_inputs
from .likelihood import KAPPA, NAMES, PHI, ScoreLikelihood, admissible
from .priors import PRIORS, Behaviour
from .recursion import FIRST_SCALE, TAIL, Start, run_paths

#: The priors carry a short sample, but the scale has to come from the series.
FEWEST_MOVES = 9
_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class ScoreDrivenFit(Fit):
    """A score-driven model on a series. Its residuals are in units of their own date's scale.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import ScoreDriven
        >>> walk = np.random.default_rng(0).normal(size=120).cumsum()
        >>> ScoreDriven().fit(walk).paths(6, n=1000).shape
        (1000, 6)
    """

    _likelihood: ScoreLikelihood = field(repr=False)

    @cached_property
    def _outlook(self) -> ScoreOutlook:
        likelihood = self._likelihood
        return ScoreOutlook(likelihood, likelihood.entries(self._point), likelihood.filtered(self._point)[0])

    @property
    def _scale(self) -> float:
        return 1.0

    @property
    def drift(self) -> float:
        """The expected change per observation."""
        return self._likelihood.expected.drift

    @property
    def cycle(self) -> "pd.Series[float]":
        """The annual cycle at each date; zero where the series shows none, or has no dates."""
        return self._dated(self._likelihood.expected.cycle_at(self._likelihood.inputs.years), "cycle")

    def forecast(self, horizon: int = 1, *, seed: int = 0) -> QuantileForecast:
        """Forecast the series: exactly for one step, and from simulated paths beyond.

        Args:
            horizon: Observations ahead.
            seed: Fixes the simulation.

        Returns:
            The predictive law.
        """
        require_counts(horizon=horizon)
        return QuantileForecast(
            self._outlook.law(horizon, seed).points, horizon, float(PATHS) if horizon > 1 else None
        )

    def paths(self, horizon: int, n: int = 1000, seed: Seed = 0) -> Matrix:
        """Draw futures of the series.

        Args:
            horizon: Observations ahead.
            n: How many futures.
            seed: Fixes the draws.

        Returns:
            An array with a row for each future and a column for each step.
        """
        require_counts(horizon=horizon, n=n)
        return self._outlook.paths(horizon, n, np.random.default_rng(seed)).T


@dataclass(frozen=True)
class ScoreDriven:
    """d[t] = phi d[t-1] + theta e[t-1] - kappa (y[t-1] - slow mean) + e[t], with Student-t errors e.

    d is the change of y, less a drift and an annual cycle that are both shrunk towards 0. The log of
    e's scale starts at log(sigma) and has a fast and a slow part, both driven by the t law's score.
    The fit is the mode of the posterior under weak priors, which keep it steady in short samples.
    A change of exactly 0 says nothing about the scale. A jump, which is over eight times the recent mean
    change, is not carried on, and puts a floor under the next scales.

    Args:
        behaviour: "price" for a series close to a random walk, such as a log price. "level" for one
            that may have a strong trend and return to it quickly, such as the sea level. "commodity"
            is the same as "price" here. "asset" for closing prices, which have no momentum.
        seasons: Whether to look for an annual cycle. That needs a Series with dates; without them,
            the observations are taken to be monthly.

    References:
        Harvey (2013), Dynamic Models for Volatility and Heavy Tails.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import ScoreDriven
        >>> scale = dict(fast_gain=0.1, persistence=0.8, slow_gain=0, sigma=1, nu=5)
        >>> truth = dict(phi=0.4, theta=0, kappa=0, **scale)
        >>> fit = ScoreDriven().fit(ScoreDriven().simulate(truth, 5000, seed=1))
        >>> round(float(fit.params["phi"]), 1)
        0.4
    """

    behaviour: Behaviour = "price"
    seasons: bool = True

    def __post_init__(self) -> None:
        if self.behaviour not in PRIORS:
            raise ValueError(f"behaviour must be one of {', '.join(PRIORS)}, not {self.behaviour!r}")

    def fit(
        self, y: ArrayLike, *, closes: ArrayLike | None = None, x: Leaders | None = None
    ) -> ScoreDrivenFit:
        """Estimate the model.

        Args:
            y: The series, oldest first.
            closes: If each value of y is an average, the last observation of each period, on y's scale.
            x: The moves of other series, a column each, as they were known at each date of y. They
                inform the following changes, so a forecast needs no future values of them.

        Returns:
            The fit, with the parameters `close` and `leader[NAME]` for what was given.
        """
        likelihood = self._likelihood(y, closes, x)
        optima = likelihood.search(likelihood.starts(), tolerance=_TOLERANCE)
        if not np.isfinite(optima.values[0]):
            raise DataError("the likelihood of the score-driven model is not finite at its starting point")
        return self._result(likelihood, y, optima.points[0], bool(optima.converged[0]), estimated=True)

    def fix(
        self, y: ArrayLike, params: Params, *, closes: ArrayLike | None = None, x: Leaders | None = None
    ) -> ScoreDrivenFit:
        """Apply known parameters. The drift and the cycle still come from the series.

        Args:
            y: The series, oldest first.
            params: A value for each name in a fit's `params`.
            closes: As for `fit`.
            x: As for `fit`.

        Returns:
            The result at those parameters.
        """
        likelihood = self._likelihood(y, closes, x)
        point = likelihood.to_point(_ordered(params, likelihood.names))
        return self._result(likelihood, y, point, converged=True, estimated=False)

    def simulate(self, params: Params, nobs: int, seed: Seed = None) -> Vector:
        """Draw a monthly series that starts from 0, without drift, cycle, closes or leaders.

        Args:
            params: theta, fast_gain, persistence, slow_gain, sigma, nu, phi and kappa.
            nobs: Its length.
            seed: Fixes the draws.

        Returns:
            The series.
        """
        require_counts(nobs=nobs)
        entries = admissible(_ordered(params, NAMES), scale=1.0)
        pull = 1 / PRIORS[self.behaviour].memory
        start = Start(0.0, 0.0, 0.0, 0.0, entries[FIRST_SCALE], entries[PHI], entries[KAPPA], pull, 0.0, 0.0)
        draws, totals = (
            np.random.default_rng(seed).standard_t(1 / entries[TAIL], (nobs, 1)),
            np.empty((nobs, 1)),
        )
        run_paths(entries, start, np.zeros(nobs), draws, draws, totals)
        return totals[:, 0]

    def _likelihood(self, y: ArrayLike, closes: ArrayLike | None, x: Leaders | None) -> ScoreLikelihood:
        values = as_vector(y)
        require_length(values, FEWEST_MOVES + 1, "the score-driven model")
        changes = np.diff(values)
        if (moves := np.count_nonzero(changes)) < FEWEST_MOVES:
            raise DataError(
                f"the series is almost constant: it moves {moves} times, and {FEWEST_MOVES} are needed"
            )
        require_variation(changes[changes != 0], "changes")
        inputs = checked_inputs(y, values, closes, x, self.seasons)
        priors = PRIORS[self.behaviour].every(12 * median(np.diff(inputs.years)))
        return ScoreLikelihood(values, inputs, priors if closes is None else priors.from_the_close())

    def _result(
        self, likelihood: ScoreLikelihood, y: ArrayLike, point: Vector, converged: bool, estimated: bool
    ) -> ScoreDrivenFit:
        mode = Mode(point, likelihood.filtered(point)[1], converged)
        index = y.index if isinstance(y, pd.Series) else None
        return ScoreDrivenFit(
            "Score-driven model, Student-t errors", "(1,1)", likelihood, index, (mode,), estimated
        )


def _ordered(params: Params, names: tuple[str, ...]) -> Vector:
    given = {str(name): float(value) for name, value in params.items()}
    if set(given) != set(names):
        raise ValueError(f"the score-driven model takes {', '.join(names)}, but was given {', '.join(given)}")
    return np.array([given[name] for name in names])
