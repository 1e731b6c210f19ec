"""What the regressions see of the past: recent levels, shocks, and the echo of earlier quarters."""

import functools

import numpy as np

from ...calendars.periods import Days
from ..compiling.jit import Indices, Matrix, Vector
from ..lags.fading import fading_mean
from .averages import day_before, trailing_max, trailing_median
from .days import Almanac

#: A day counts as no further from the median of the five before it than this many usual distances.
_WILDEST = 4.0
#: A slow mean counts as no further from the level than this many usual shocks, since a split may lie between.
_FURTHEST = 2.5
#: What a shock exceeds this many usual ones by is a spike, up to a limit in logs.
_SPIKE_FROM, _LARGEST_SPIKE = 1.6, 0.7
_STRONGEST_ECHO = 0.3
_SMALLEST_SHOCK = 1e-3
#: A day is quiet by as much as the calendar takes more than this from its log volume.
_ORDINARY_EFFECT = 0.15

_QUARTER, _QUARTERS_HEARD = 365.25 / 4, 24
#: The echo looks back at least this many days, so it is known that far ahead.
_SHORTEST_ECHO = 70


def usual_forecast(x: Vector | Matrix) -> Vector:
    """A rough forecast of each day from those before it, which leaves nearly independent errors."""
    return day_before(0.4 * x + 0.35 * fading_mean(x, 3) + 0.25 * fading_mean(x, 20))


class Inputs:
    """The inputs at every day of a log volume from which the calendar's effects are gone."""

    def __init__(self, adjusted: Vector, effects: Vector, days: Days, almanac: Almanac) -> None:
        self._days, self._almanac = days, almanac
        middle = day_before(trailing_median(adjusted, 5))
        reach = _WILDEST * day_before(fading_mean(np.abs(adjusted - middle), 125))
        tame = np.clip(adjusted, middle - reach, middle + reach)
        #: Forecasts are made as distances from this.
        self.level = fading_mean(tame, 3)
        self._shock = shock = tame - usual_forecast(tame)
        #: The usual size of a shock.
        self.size = size = fading_mean(np.abs(shock), 125) + _SMALLEST_SHOCK
        self._spike = spike = np.clip(shock - _SPIKE_FROM * size, 0, _LARGEST_SPIKE)
        raised = np.clip(tame - day_before(fading_mean(tame, 10)) - 2 * size, 0, _LARGEST_SPIKE)
        self._shocks_echo, self._spikes_echo = self._echo(shock, 3.0), self._echo(raised, 4.0)
        self._lately_raised = day_before(trailing_max(raised, 15))
        far = _FURTHEST * size
        # A quiet day is never as quiet as usual, so what it seems to say of the level is partly its own.
        quiet = np.maximum(-effects - _ORDINARY_EFFECT, 0)
        on_ordinary_days = fading_mean(tame * (quiet == 0), 5) / (fading_mean(1.0 * (quiet == 0), 5) + 1e-300)
        lately_quiet = fading_mean(quiet, 2)
        self._of_centre = {
            "constant": size,
            "today": tame - self.level,
            # A day far above the limit has news behind it. One far below is a fault in the data.
            "beyond_limit": np.clip(adjusted - tame, 0, far),
            "mean_1": fading_mean(tame, 1) - self.level,
            "mean_10": np.clip(fading_mean(tame, 10) - self.level, -far, far),
            "mean_60": np.clip(fading_mean(tame, 60) - self.level, -far, far),
            "spike": spike,
            "recent_spikes": fading_mean(spike, 5),
            "quiet_days": lately_quiet * np.clip(self.level - on_ordinary_days, -1, 1),
        }
        self._of_spread = {
            "constant": np.ones(len(days)),
            "recent_shocks": np.log(fading_mean(np.abs(adjusted - usual_forecast(tame)), 5) / size + 0.1),
            "spike": spike,
            "quiet_days": lately_quiet,
            "height": np.clip((self.level - fading_mean(tame, 60)) / size, -_FURTHEST, _FURTHEST),
        }

    def at(self, origins: Indices, targets: Days) -> tuple[dict[str, Vector], dict[str, Vector]]:
        """Return the inputs of the centre and of the spread, for the date in `targets` from each origin."""
        place, kinds = targets - self._almanac.first, self._almanac.kinds
        heard = targets - self._days[origins] < _SHORTEST_ECHO
        echo = np.minimum(self._spikes_echo[place], _STRONGEST_ECHO) * heard
        centre = {name: values[origins] for name, values in self._of_centre.items()} | {
            "shocks_echo": self._shocks_echo[place] * heard,
            "echo": echo,
            # Earlier quarters that agree on the day say more than their sum.
            "echo_squared": echo**2,
            # Volume builds up on the eve of earnings. After a spike, though, they are out already.
            "echo_by_shock": echo * np.clip(self._shock[origins], -0.3, 0.5),
            "echo_by_spike": echo * self._spike[origins],
            "echo_spent": echo * self._lately_raised[origins],
        }
        spread = {name: values[origins] for name, values in self._of_spread.items()} | {
            "echo": echo,
            "half_day": kinds["half_day"][place] | kinds["bridge_day"][place],
            "expiry": kinds["quarterly_expiry"][place] | kinds["russell_day"][place],
            "index_review": kinds["index_review"][place],
            "listed": kinds["listed"][place],
        }
        return centre, spread

    def _echo(self, x: Vector, width: float) -> Vector:
        """For each date of the almanac, average `x` around the same day of earlier quarters."""
        lags, weights = _echo_weights(width)
        length = len(self._almanac.kinds["listed"])
        by_date = np.zeros(lags[-1] + length)
        by_date[lags[-1] + self._days - self._almanac.first] = x
        echo = np.zeros(length)
        for start, weight in zip((lags[-1] - lags).tolist(), weights.tolist(), strict=True):
            echo += weight * by_date[start : start + length]
        return echo


@functools.cache
def _echo_weights(width: float) -> tuple[Indices, Vector]:
    """Firms report on much the same weekday of each quarter, and most regularly from year to year."""
    lags = np.arange(_SHORTEST_ECHO, round((_QUARTERS_HEARD + 0.2) * _QUARTER))
    quarters = np.rint(lags / _QUARTER)
    off, weekdays_off = lags - quarters * _QUARTER, np.minimum(lags % 7, -lags % 7)
    weights = np.exp(-0.5 * (off / width) ** 2) * np.select([weekdays_off == 0, weekdays_off == 1], [1, 0.15])
    weights += 0.15 * np.exp(-0.5 * (off / 2) ** 2)
    weights *= 0.8 ** (quarters / 4) * np.where(quarters % 4 == 0, 2.5, 1)
    kept = weights > 0.01
    return lags[kept], weights[kept] / weights[weekdays_off == 0].sum()
