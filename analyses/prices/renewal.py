"""A period's ensemble, carried through the observations that follow it."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...calendars.periods import Days
from ...core.compiling.jit import Indices, Matrix, Vector
from ...core.forecasters.ensemble import EnsembleFit
from ...core.forecasting.scores import PERCENTILES
from ...core.renewal.ahead import MEDIAN, Ahead, Outlook, ahead
from ...core.renewal.model import last_price, renewed
from ...core.renewal.recent import Recent, recent
from ...core.renewal.running import Running, running
from ...core.risk.history import FEWEST_RETURNS, History
from ..study import PeriodStudy, Study
from .forecasters.ensemble import ensemble_fit
from .forecasters.futures import Futures, futures

MODELS = {"ensemble": renewed, "last_price": last_price}


@dataclass(frozen=True, eq=False)
class Renewal:
    """Origins that share the ensemble's fit and a running period, which is horizon 1."""

    #: Their places among the study's origins.
    at: Indices
    #: The whole periods before them, and the ensemble on those.
    period: Study
    fit: EnsembleFit
    outlook: Outlook
    running: Running
    recent: Recent
    #: The average or close of the period before the running one. For returns it is their running sum.
    base: float
    futures: Futures | None

    @property
    def models(self) -> tuple[str, ...]:
        return (*MODELS, "curve") if self.futures else tuple(MODELS)

    @property
    def behind(self) -> int:
        """The periods between the fit's last and the running one: one that is not yet over, or has gaps."""
        sample = self.period.sample
        return int(self.running.period[0] - sample.calendar.period(sample.days[-1:])[0]) - 1

    def target_day(self, horizon: int) -> int:
        """Return the last day of a period. Horizon 0 is the one before the running one."""
        return int(self.period.sample.calendar.last_day(self.running.period[:1] + horizon - 1)[0])

    def ahead(self, horizon: int) -> Ahead:
        return ahead(self.outlook, self.running, self.recent, self.behind, horizon)

    def rest(self, horizon: int, model: str = "ensemble") -> Matrix:
        """Return by origin the percentiles of what is still to come of a period, on the prepared scale.

        The curve's are NaN where no contract reaches the period.
        """
        if self.futures is None or model == "last_price":
            return MODELS[model](self.ahead(horizon))
        points = renewed(self.ahead(horizon))
        shift = self.futures.gap if model == "curve" else self.futures.lean
        return points + shift(points, self.target_day(horizon - 1), self.target_day(horizon))[:, None]

    def whole(self, horizon: int, rest: Matrix) -> Matrix:
        """Bring those percentiles to the series' own scale, and put in what is known of the period."""
        sample, running = self.period.sample, self.running
        if sample.target == "return":
            return rest - self.base
        with np.errstate(over="ignore"):
            levels = np.exp(rest) if sample.transform == "log" else rest
        if horizon > 1 or not self.outlook.averages:
            return levels
        total = running.total[:, None] + running.left[:, None] * levels
        return np.asarray(total / (running.seen + running.left)[:, None])


def renewals(study: Study) -> Iterator[Renewal]:
    """Yield the study's origins in runs. The ensemble is fitted once for each whole period."""
    sample, periods = study.sample, study.periods[0].study.sample
    values, history, unit = _prepared(study)
    levels = values if periods.target == "return" else sample.levels.to_numpy()
    progress = running(sample.days, levels, study.origins, sample.calendar, periods.calendar)
    news = recent(values, history, unit, study.origins, sample.frequency == "daily")
    numbers = periods.calendar.period(sample.days)
    for one in study.periods:
        fit, outlook = _outlook(one, sample.days, values)
        for number in np.unique(progress.period[one.at]):
            at = one.at[progress.period[one.at] == number]
            # If that period has no observation, the last one before it stands in.
            end = max(int(np.searchsorted(numbers, number)), 1)
            before = levels[np.searchsorted(numbers, numbers[end - 1]) : end]
            base = before.mean() if outlook.averages else before[-1]
            curve = futures(study, at, one.study, news.last[at])
            yield Renewal(at, one.study, fit, outlook, progress[at], news[at], float(base), curve)


def _prepared(study: Study) -> tuple[Vector, History, float]:
    """Return the observations on the ensemble's scale, their history for the risk model, and its unit."""
    sample, periods = study.sample, study.periods[0].study.sample
    dates, levels = sample.days.astype("M8[D]"), sample.levels.to_numpy()
    if periods.transform == "log" or periods.target != sample.target:
        # A price that has no log is no place to start from, so the one before it stands.
        logs = pd.Series(np.log(np.where(levels > 0, levels, np.nan))).ffill().to_numpy(np.float64)
        unit = 100.0 if periods.target == "return" else 1.0
        opens, highs, lows = study.bars.T
        return (
            np.asarray(unit * logs),
            History.of_prices(dates, levels, opens, highs, lows, study.splits),
            unit,
        )
    # The risk model has no units, but expects changes of about a hundredth. A power of 2 rounds nothing.
    changes = np.diff(levels, prepend=np.nan)
    unit = float(2.0 ** np.frexp(100 * np.abs(changes[1 : FEWEST_RETURNS + 1]).mean())[1])
    return levels, History.of_returns(dates, changes / unit), unit


def _outlook(one: PeriodStudy, days: Days, values: Vector) -> tuple[EnsembleFit, Outlook]:
    sample = one.study.sample
    fit = one.study.shared(ensemble_fit, one.study.settings.forecast.horizons)
    close = float(values[max(np.searchsorted(days, sample.days[-1], "right") - 1, 0)])
    # Two running sums of returns differ by a constant.
    offset = close - sample.last_value if sample.target == "return" else 0.0

    @functools.cache
    def percentiles(horizon: int) -> Vector:
        return fit.forecast(horizon, seed=one.study.seed).quantile(PERCENTILES) + offset

    averages = sample.closes is not None
    start = _start_of_averages(fit, percentiles) if averages else close
    pull = float(np.clip(fit.score_driven.params["kappa"], 0, 1))
    return fit, Outlook(percentiles, start, averages, pull)


def _start_of_averages(fit: EnsembleFit, percentiles: Callable[[int], Vector]) -> float:
    """Extend the path of the medians back to the period's start, where the leaders have had no effect yet.

    The last close will not do: the medians follow only a share of a spike in it.
    """
    first, second = (percentiles(h)[MEDIAN] - fit.score_driven._outlook.led(h) for h in (1, 2))
    return float(first - (second - first) / 2)
