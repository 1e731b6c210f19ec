"""What the ensemble's regression knows at each close.

Every predictor is free of units and bounded, so one set of weights serves all markets and no day, however
wild, takes the regression far from what it was fitted on. Those that describe the series' own habits are
long moving averages, shrunk to 0 while its history is short.
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ..compiling.jit import Indices, Vector
from ..lags.fading import fading_mean
from ..quotes.filled import STILL
from .bars import TINY, Flags, daily_moves
from .earlier import lagged
from .history import Days, History

#: The standard deviation of a fat-tailed return over its mean size.
_DEVIATION_PER_SIZE = 1.3
#: After these days, a jump counts as this many usual moves at most. If the moves since were k times the
#: usual, as when a peg has broken, it counts k² times as much.
_DAYS_TO_CONFIRM, _LONE_JUMP = 5, 10
#: How far a standardised return passes 1.5 on one side, on average.
_USUAL_EXCESS = 0.055
#: Firms report on the same weekday each quarter, and most surely each year: days back, and their weights.
_ANNIVERSARIES = {91: 0.2, 182: 0.15, 273: 0.1, 364: 0.4, 728: 0.15}
_NEARBY_DAYS = 3
#: In calendar days. No market closes for longer over a holiday.
_LONGEST_CLOSURE = 14


@dataclass(frozen=True)
class _EveryDay:
    """The predictors after each day of a history on which it traded."""

    #: Which of the history's returns those days have.
    traded: Flags
    dates: Days
    daily: dict[str, Vector]
    month: Vector
    surprise: Vector
    usual_surprise: Vector


#: A forecast and the volatility of all earlier days need the same predictors.
_known_histories: WeakKeyDictionary[History, _EveryDay] = WeakKeyDictionary()


def _every_day(whole: History) -> _EveryDay:
    history, traded = _while_trading(_per_day(whole))
    moves = daily_moves(history)
    day, week, month = _recent_sizes(moves.size)
    # Each day in units of what was expected of it. The first has nothing to be compared with.
    expected = _DEVIATION_PER_SIZE * lagged(np.sqrt(week * month))
    expected[0] = np.inf
    shock, size = history.returns / expected, moves.size / expected
    tame, tame_size = shock.clip(-3, 3), np.minimum(size, 3)

    trend, drift = fading_mean(tame, 10), fading_mean(tame, 250)
    before = lagged(fading_mean(tame, 4) - drift)
    leverage = (-20 * fading_mean(before * (tame_size - fading_mean(tame_size, 250)), 1000, 250)).clip(-1, 1)
    lower, upper = (_tail_weight(side * shock) for side in (-1, 1))
    last_week, long_run = _relative(week, month), np.log(fading_mean(month, 750) / month).clip(-1, 1)
    surprise = (moves.gap / expected - 0.8).clip(0, 2) + 0.5 * (size - 1.5).clip(0, 2)
    usual_surprise = fading_mean(surprise, 500)
    daily = {
        "constant": np.ones(len(tame)),
        # A single squared return is too noisy to help, but a single bar is not.
        "last_day": fading_mean(moves.has_bar.astype(np.float64), 5) * _relative(day, month),
        "last_week": last_week,
        "last_week_squared": last_week.clip(-1, 1) ** 2,
        "long_run": long_run,
        "long_run_above": np.maximum(long_run, 0),
        "trend": trend.clip(-1, 1),
        "trend_size": np.abs(trend).clip(0, 1),
        "leverage": leverage,
        "leverage_days": leverage * fading_mean(tame, 2),
        "leverage_trend": leverage * trend,
        "tail_weight": lower + upper,
        "tail_imbalance": lower - upper,
        "echo": fading_mean(tame * lagged(tame), 500, 250).clip(-0.3, 0.3) * tame,
        "weekday": _weekday_effect(history.return_dates, tame_size),
        "recent_surprises": (fading_mean(surprise, 10) - usual_surprise).clip(-0.3, 0.3),
    }
    return _EveryDay(traded, history.return_dates, daily, month, surprise, usual_surprise)


class Predictors:
    """The predictors after the first `known` returns of a history."""

    def __init__(self, history: History, known: Indices) -> None:
        if (days := _known_histories.get(history)) is None:
            days = _known_histories[history] = _every_day(history)
        self._rows = np.cumsum(days.traded)[known - 1] - 1
        self._daily = {name: values[self._rows] for name, values in days.daily.items()}
        #: The daily deviation that the last month suggests, which the regression corrects.
        self.base: Vector = _DEVIATION_PER_SIZE * days.month[self._rows]
        #: How much the series' falls have raised its risk, from -1 to 1.
        self.leverage: Vector = self._daily["leverage"]
        dates = days.dates.view(np.int64)
        self._day_after = {
            back: np.searchsorted(dates, dates[self._rows] - back, "right") for back in _ANNIVERSARIES
        }
        self._surprises = np.concatenate([[0.0], np.cumsum(days.surprise)])
        self._usual_surprise = days.usual_surprise[self._rows]

    def at(self, horizon: int) -> dict[str, Vector]:
        return self._daily | {
            # Over several days the weekdays cancel.
            "weekday": self._daily["weekday"] * (horizon == 1),
            "anniversary": self._anniversary(horizon, 0),
            "near_anniversary": self._anniversary(horizon, _NEARBY_DAYS),
        }

    def _anniversary(self, horizon: int, margin: int) -> Vector:
        """Return how surprising the days ahead were in earlier quarters, which finds earnings days."""
        total = np.zeros(len(self._rows))
        for back, weight in _ANNIVERSARIES.items():
            start = self._day_after[back]
            first, end = np.maximum(start - margin, 0), np.minimum(start + horizon + margin, self._rows + 1)
            mean = (self._surprises[end] - self._surprises[first]) / np.maximum(end - first, 1)
            total += weight * np.where(start > 0, mean - self._usual_surprise, 0.0)
        return total


def _per_day(history: History) -> History:
    """Scale down a return that spans a gap of weeks or years in the dates, by the root of its length."""
    spans = np.diff(history.return_dates.view(np.int64), prepend=history.return_dates[:1].view(np.int64))
    if spans.max() <= _LONGEST_CLOSURE:
        return history
    share = 1 / np.sqrt(np.where(spans > _LONGEST_CLOSURE, spans, 1))
    return replace(history, returns=history.returns * share, bars=history.bars * share)


def _while_trading(history: History) -> tuple[History, Flags]:
    """Leave out the days of a halt, after which risk is no lower. Also return which days are left."""
    still = (np.abs(history.returns) < STILL) & ~(history.bars[1] > history.bars[2])
    # One unchanged close is chance, and a price that has never moved is fixed, not halted.
    kept = ~(still & np.concatenate([[False], still[:-1]]) & np.logical_or.accumulate(~still))
    if kept.all():
        return history, kept
    returns, dates, bars = history.returns[kept], history.return_dates[kept], history.bars[:, kept]
    return replace(history, returns=returns, return_dates=dates, bars=bars), kept


def _recent_sizes(size: Vector) -> list[Vector]:
    """Return the mean size with half-lives of 1, 5 and 25 days, forgetting jumps that nothing followed."""
    sums, then = np.cumsum(size), lagged(size, _DAYS_TO_CONFIRM)
    since = (sums - lagged(sums, _DAYS_TO_CONFIRM)) / _DAYS_TO_CONFIRM
    before = lagged(fading_mean(size, 25), _DAYS_TO_CONFIRM + 1)
    excess = np.maximum(then - _LONE_JUMP * np.maximum(before, since**2 / (before + TINY)), 0)
    means = (fading_mean(size - 0.5 ** (_DAYS_TO_CONFIRM / days) * excess, days) for days in (1, 5, 25))
    return [np.maximum(mean, TINY) for mean in means]


def _relative(size: Vector, month: Vector) -> Vector:
    return np.log(0.9 * size / month + 0.1)


def _tail_weight(shock: Vector) -> Vector:
    excess = fading_mean((shock - 1.5).clip(0, 4.5) / _USUAL_EXCESS - 1, 750, 400)
    return np.log(1 + excess).clip(-0.5, 1)


def _weekday_effect(dates: Days, size: Vector) -> Vector:
    """Return how much larger than usual the move after this weekday has been: a weekend's, or a report's."""
    weekdays, effect = dates.view(np.int64) % 7, np.zeros(len(size))
    usual = fading_mean(size, 125)
    unusual = (size - usual) / np.maximum(usual, 0.5)
    for weekday in range(7):
        days = np.flatnonzero(weekdays == weekday)
        effect[days[1:]] = fading_mean(unusual[days[:-1] + 1], 100, 50)
    return effect.clip(-0.7, 0.7)
