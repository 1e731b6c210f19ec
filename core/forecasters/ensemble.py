"""The forecast to use: the score-driven model and MARST, with their quantiles averaged."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...drawing import charts, figure_of
from ..compiling.jit import Matrix, Vector
from ..errors import DataError
from ..estimation.selection import Order
from ..forecasting.mar_forecast import Forecast
from ..inputs import Params, Seed, as_series
from ..models.marst import Marst, MarstFit
from .corrections import widened, with_shorter_falls
from .fixed_prices import moving
from .forecast import QuantileForecast, require_counts
from .quantile_law import LEVELS, MEDIAN
from .score_driven.inputs import Leaders
from .score_driven.model import ScoreDriven, ScoreDrivenFit
from .score_driven.priors import Behaviour
from .steady_marst import MAX_ORDER, SteadyMarst

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: MARST's share of the forecast, chosen up to 2014 (the studies of defaults in benchmarks.track_record).
MARST_WEIGHTS: dict[Behaviour, float] = {"price": 0.1, "commodity": 0.1, "asset": 0.1, "level": 0.5}
#: MARST is left out where it would lengthen the other member's 98 % range by this share.
_WILDEST = 0.5
_OUTER = np.searchsorted(LEVELS, [0.0099, 0.9899])
_MARST = "marst."
_AFTER_JUMP = "After a jump the range is wider, the move is not carried on, and MARST is left out."

#: From a horizon to the forecast that the pipeline has of MARST anyway, and the annual cycle that it lacks.
MarstAhead = Callable[[int], tuple[Forecast, float]] | None


@dataclass(frozen=True, eq=False)
class EnsembleFit:
    """The ensemble on a series.

    Attributes:
        score_driven: The main member's fit.
        marst: MARST's fit to the series less its annual cycle; None if the series allows none.
        notes: Why MARST is missing, as sentences.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import Ensemble
        >>> walk = np.random.default_rng(0).normal(size=120).cumsum()
        >>> fit = Ensemble().fit(walk)
        >>> lowest = fit.paths(6, n=2000).min(axis=1)
        >>> bool(np.median(lowest) < fit.forecast(6).quantile(0.5))
        True
    """

    score_driven: ScoreDrivenFit
    marst: MarstFit | None
    notes: tuple[str, ...] = ()
    _marst_ahead: MarstAhead = field(default=None, repr=False)
    _behaviour: Behaviour = field(default="price", repr=False)

    @property
    def params(self) -> "pd.Series[float]":
        """The score-driven model's parameters, and MARST's with the prefix `marst.`."""
        of_marst = [] if self.marst is None else [self.marst.params.add_prefix(_MARST)]
        return pd.concat([self.score_driven.params, *of_marst])

    @property
    def converged(self) -> bool:
        """Whether both members' searches ended at an optimum."""
        return self.score_driven.converged and (self.marst is None or self.marst.converged)

    @property
    def residuals(self) -> "pd.Series[float]":
        """The score-driven model's errors, in units of their own date's scale."""
        return self.score_driven.residuals

    def summary(self) -> str:
        """Return both members' estimates and what to keep in mind, as text."""
        weight, notes = self._marst_weight, (_AFTER_JUMP,) if self._after_jump else self.notes
        parts = [f"Ensemble: {1 - weight:.0%} score-driven, {weight:.0%} MARST", self.score_driven.summary()]
        parts += [] if self.marst is None else [self.marst.summary()]
        return "\n\n".join([*parts, *(f"Warning: {text}" for text in notes)])

    def forecast(self, horizon: int = 1, *, seed: int = 0) -> QuantileForecast:
        """Forecast the series.

        Args:
            horizon: Observations ahead.
            seed: Fixes the simulation.

        Returns:
            The predictive law.
        """
        main, outlook = self.score_driven.forecast(horizon, seed=seed), self.score_driven._outlook
        times = outlook.times(horizon)
        months = 12 * (times[-1] - times[0])
        points = widened(main.points, months)
        if self._after_jump:
            return QuantileForecast(points, horizon, main.ess, (_AFTER_JUMP,))
        weight, ess, notes = self._marst_weight, main.ess, self.notes
        if self.marst is not None:
            theirs, their_ess = self._marst_points(horizon, seed)
            reach = np.abs(theirs[_OUTER] - points[MEDIAN]).max() / (points[_OUTER[1]] - points[MEDIAN])
            if np.isfinite(theirs).all() and weight * (reach - 1) < _WILDEST:
                points = (1 - weight) * points + weight * theirs
                ess = min(filter(None, (ess, their_ess)), default=None)
            else:
                weight, notes = 0.0, ("MARST is left out, as its range is far from the other member's.",)
        if self._behaviour == "commodity":
            points = with_shorter_falls(points, months, outlook.stretch)
        return QuantileForecast(points, horizon, ess, notes, weight)

    def paths(self, horizon: int, n: int = 1000, seed: Seed = 0) -> Matrix:
        """Draw futures of the series, for questions such as the lowest price of the next six months.

        Each step has the law of `forecast`. How the steps hang together is the score-driven model's.

        Args:
            horizon: Observations ahead.
            n: How many futures.
            seed: Fixes the draws.

        Returns:
            An array with a row for each future and a column for each step.
        """
        steps = enumerate(self.score_driven.paths(horizon, n, seed).T, start=1)
        return np.column_stack(
            [self.forecast(h).quantile(self.score_driven.forecast(h).cdf(y)) for h, y in steps]
        )

    def plot(self, horizon: int = 6) -> "Figure":
        """Draw the last observations and the forecast's ranges.

        Args:
            horizon: Observations ahead.

        Returns:
            A matplotlib figure.
        """
        require_counts(horizon=horizon)
        recent = self.score_driven._likelihood.y[-4 * horizon :]
        fan = [self.forecast(h).quantile(charts.FAN_LEVELS) for h in range(1, horizon + 1)]
        return figure_of(charts.fan(np.arange(1 - len(recent), 1), recent, np.arange(1, horizon + 1), fan))

    @property
    def _after_jump(self) -> bool:
        return bool(self.score_driven._likelihood.jumps.recent)

    @property
    def _marst_weight(self) -> float:
        if self.marst is None or self._after_jump:
            return 0.0
        weight = MARST_WEIGHTS[self._behaviour]
        # Given the periods' last observations, the other member knows more than MARST.
        return min(weight, MARST_WEIGHTS["price"]) if "close" in self.score_driven.names else weight

    def _marst_points(self, horizon: int, seed: int) -> tuple[Vector, float | None]:
        """Return MARST's quantiles and ess, moved by what it can't see: cycle, leaders and last price."""
        outlook = self.score_driven._outlook
        forecast, cycle = self._of_marst(horizon, seed)
        shift = cycle + outlook.led(horizon)
        if "close" in self.score_driven.names:
            first, cycle = self._of_marst(1, seed)
            shift += outlook.first_step.centre - float(first.quantile(0.5)) - cycle - outlook.led(1)
        return forecast.quantile(LEVELS) + shift, forecast.ess

    def _of_marst(self, horizon: int, seed: int) -> tuple[Forecast, float]:
        if self._marst_ahead:
            return self._marst_ahead(horizon)
        assert self.marst is not None
        expected, times = self.score_driven._likelihood.expected, self.score_driven._outlook.times(horizon)
        return self.marst.forecast(horizon, seed=seed), float(expected.cycle_at(times[-1:])[0])


@dataclass(frozen=True)
class Ensemble:
    """`ScoreDriven` and `Marst`, combined by averaging their quantiles.

    Give it prices in logs. MARST has a tenth of the weight for a price, and half for a level. It leaves
    out years in which the price was fixed, and is itself left out after a jump and of too short a sample.

    Args:
        behaviour: "price" for a series close to a random walk. "commodity" for the log of a commodity's
            price, which falls less far than it rises. "asset" for the closing prices of a share or a
            currency. "level" for a series that may have a strong trend and return to it quickly, such as
            the sea level.
        seasons: Whether to look for an annual cycle, which needs a Series with dates.
        order: MARST's lags and leads. Without it, BIC chooses up to (1, 1).

    References:
        Blasques, Koopman and Mingoli (2024) for MARST; Harvey (2013) for the score-driven scale.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import Ensemble
        >>> from arch.data import crude
        >>> brent = crude.load()["Brent"]
        >>> low, high = np.exp(Ensemble().fit(np.log(brent)).forecast(3).quantile([0.05, 0.95]))
        >>> bool(40 < low < brent.iloc[-1] < high < 90)
        True
    """

    behaviour: Behaviour = "price"
    seasons: bool = True
    order: Order | None = None

    def fit(self, y: ArrayLike, *, closes: ArrayLike | None = None, x: Leaders | None = None) -> EnsembleFit:
        """Estimate both members.

        Args:
            y: The series, oldest first.
            closes: If each value of y is an average, the last observation of each period, on y's scale.
            x: The moves of other series, a column each, as they were known at each date of y.

        Returns:
            The fit.
        """
        return assemble(self, y, closes, x, lambda main: (self._fit_marst(_for_marst(y, main)), None))

    def fix(
        self, y: ArrayLike, params: Params, *, closes: ArrayLike | None = None, x: Leaders | None = None
    ) -> EnsembleFit:
        """Apply known parameters.

        Args:
            y: The series, oldest first.
            params: As in a fit's `params`. The names that start with `marst.` give MARST's order.
            closes: As for `fit`.
            x: As for `fit`.

        Returns:
            The result at those parameters.
        """
        own, of_marst = _split(params)
        main = self._main.fix(y, own, closes=closes, x=x)
        if not of_marst:
            return EnsembleFit(main, None, _behaviour=self.behaviour)
        r, s = (sum(name.startswith(letter) for name in of_marst) for letter in ("phi", "psi"))
        return EnsembleFit(main, Marst(r, s).fix(_for_marst(y, main), of_marst), _behaviour=self.behaviour)

    def simulate(self, params: Params, nobs: int, seed: Seed = None) -> Vector:
        """Draw a series from the score-driven member, since an average of quantiles is no process.

        Args:
            params: As in a fit's `params`, without closes and leaders. MARST's play no part.
            nobs: Its length.
            seed: Fixes the draws.

        Returns:
            The series.
        """
        return self._main.simulate(_split(params)[0], nobs, seed)

    @property
    def _main(self) -> ScoreDriven:
        return ScoreDriven(self.behaviour, self.seasons)

    def _fit_marst(self, y: "pd.Series[float]") -> MarstFit:
        return (
            Marst(*self.order) if self.order else SteadyMarst(*SteadyMarst.select(y, MAX_ORDER).order)
        ).fit(y)


def assemble(
    model: Ensemble,
    y: ArrayLike,
    closes: ArrayLike | None,
    x: Leaders | None,
    marst: Callable[[ScoreDrivenFit], tuple[MarstFit | None, MarstAhead]],
) -> EnsembleFit:
    """Fit the main member and put MARST beside it. The pipeline passes the MARST that it has anyway."""
    main = model._main.fit(y, closes=closes, x=x)
    try:
        fit, ahead = marst(main)
    except DataError as error:
        return EnsembleFit(main, None, (f"MARST is left out: {error}.",), _behaviour=model.behaviour)
    return EnsembleFit(main, fit, _marst_ahead=ahead, _behaviour=model.behaviour)


def _for_marst(y: ArrayLike, main: ScoreDrivenFit) -> "pd.Series[float]":
    series, times = as_series(y), main._outlook.times(1)
    values = np.asarray(series)
    kept = moving(values, 1 / (times[1] - times[0]))
    adjusted = values - main.cycle.to_numpy()
    return pd.Series(adjusted[kept], series.index[kept], name=series.name)


def _split(params: Params) -> tuple[dict[str, float], dict[str, float]]:
    given = {str(name): float(value) for name, value in params.items()}
    own = {name: value for name, value in given.items() if not name.startswith(_MARST)}
    return own, {name.removeprefix(_MARST): value for name, value in given.items() if name not in own}
