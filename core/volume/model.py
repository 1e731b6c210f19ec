"""The public face of the forecast of daily volume."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...calendars.periods import Calendar, Days, to_days, to_index
from ...drawing import charts, figure_of
from ..dates import as_dates
from ..errors import DataError
from ..forecasters.forecast import QuantileForecast, require_counts
from ..forecasters.quantile_law import LEVELS
from ..inputs import as_vector, require_length, require_variation
from ..quotes.splits import find_splits
from ..quotes.table import Quotes
from . import priors
from .days import Announced
from .estimate import Estimate, VolumeForecasts
from .refits import MIN_OBSERVATIONS, LogVolumes
from .regression import with_tails
from .rolling import roll

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The holidays that a series keeps are known half a year ahead.
LONGEST_HORIZON = 120


@dataclass(frozen=True, eq=False)
class VolumeFit:
    """The model of daily volume on a series. `Volume.fit` makes it.

    Example:
        >>> import numpy as np
        >>> from arch.data import sp500
        >>> from foreshock.core import Volume
        >>> fit = Volume().fit(np.log(sp500.load()["Volume"][:"2018-12-20"]))
        >>> str(fit.target_date(3).date()), bool(fit.params["half_day"] < -0.5)
        ('2018-12-26', True)
    """

    _history: LogVolumes = field(repr=False)
    _estimate: Estimate = field(repr=False)

    @property
    def params(self) -> "pd.Series[float]":
        """What each kind of day adds to an ordinary Monday, then the weights of the one-day forecast."""
        values = np.concatenate([self._estimate.effects, self._estimate.weights(1).centre])
        return pd.Series(values, [*priors.CALENDAR, *priors.CENTRE])

    @property
    def residuals(self) -> "pd.Series[float]":
        """The errors of the one-day regression, each under the date of its outcome."""
        origins, centre, _, outcomes, _ = self._estimate.cases(1)
        dates = to_index(self._history.days[-len(origins) :])
        return pd.Series(outcomes - self._estimate.weights(1).centre @ centre, dates)

    def summary(self) -> str:
        """Return the estimates beside those usual for US stocks, as text."""
        usual = [*priors.CALENDAR.values(), *priors.at_horizon(priors.CENTRE, 1)[1]]
        table = pd.DataFrame({"estimate": self.params, "usual": usual})
        title = f"Daily volume, {len(self._history.y)} observations"
        return f"{title}\n\n{table.to_string(float_format='{:.2f}'.format)}"

    def forecast(self, horizon: int = 1) -> QuantileForecast:
        """Forecast the log volume.

        Args:
            horizon: Trading days ahead, up to 120.

        Returns:
            The predictive law.
        """
        return QuantileForecast(with_tails(self._outlook(horizon).percentiles[0], LEVELS), horizon)

    def target_date(self, horizon: int = 1) -> pd.Timestamp:
        """Return the date that a forecast is for.

        Args:
            horizon: Trading days ahead.
        """
        return to_index(self._outlook(horizon).target_days)[0]

    def plot(self, horizon: int = 20) -> "Figure":
        """Draw the last observations and the forecast's ranges.

        Args:
            horizon: Trading days ahead.

        Returns:
            A matplotlib figure.
        """
        _require_horizon(horizon)
        steps, recent = range(1, horizon + 1), slice(-4 * horizon, None)
        fan = [self.forecast(h).quantile(charts.FAN_LEVELS) for h in steps]
        targets = pd.DatetimeIndex([self.target_date(h) for h in steps])
        return figure_of(
            charts.fan(to_index(self._history.days[recent]), self._history.y[recent], targets, fan)
        )

    def _outlook(self, horizon: int) -> VolumeForecasts:
        _require_horizon(horizon)
        last = np.array([len(self._history.y) - 1])
        return self._estimate.forecast(last, horizon, self._estimate.weights(horizon))


@dataclass(frozen=True, eq=False)
class Volume:
    """The forecast of daily trading volume, which knows the kinds of the days ahead.

    The model is `y[t+h] = calendar[t+h] + level[t] + weights'inputs[t] + error`, a regression for each
    horizon. Its inputs are recent levels and spikes, and the spikes of earlier quarters, which stand for
    earnings days. Each estimate starts from what is usual for US stocks.

    Args:
        dates: Days that you expect to be busy, past and coming, such as earnings days.
        holidays: The exchange's holidays, past and coming. By default, those that the series has kept.
        half_days: Its early closes, if `holidays` are given.

    References:
        Goyenko, Kelly, Moskowitz, Su and Zhang (2024) for the inputs and the measure of success.

    Example:
        >>> import numpy as np
        >>> from arch.data import sp500
        >>> from foreshock.core import Volume
        >>> volume = sp500.load()["Volume"][:"2018-12-20"]
        >>> expiry_day = np.exp(Volume().fit(np.log(volume)).forecast(1).quantile(0.5))
        >>> bool(expiry_day > 1.2 * volume.iloc[-5:].mean())
        True
    """

    dates: ArrayLike = ()
    holidays: ArrayLike | None = None
    half_days: ArrayLike = ()

    def fit(self, y: "pd.Series[float]", *, prices: ArrayLike | None = None) -> VolumeFit:
        """Estimate the model.

        Args:
            y: The log of the volume, with its dates. Leave out days without volume.
            prices: The price on the same days, by which splits that were left in the data are told.

        Returns:
            The fit.
        """
        history = _history(y, prices)
        count = len(history.y)
        return VolumeFit(history, Estimate(history, count, count, LONGEST_HORIZON, self._announced()))

    def rolling(
        self, y: "pd.Series[float]", horizons: Sequence[int] = (1,), *, prices: ArrayLike | None = None
    ) -> pd.DataFrame:
        """Forecast from each day with what was known then, refitting each January as the monitor does.

        Args:
            y: As for `fit`.
            horizons: Trading days ahead.
            prices: As for `fit`.

        Returns:
            A row for each `horizon` and `origin`, and a column for each percentile from 1 to 99.
        """
        history = _history(y, prices)
        for horizon in horizons or [0]:
            _require_horizon(horizon)
        origins = np.arange(MIN_OBSERVATIONS - 1, len(history.y))
        tables = {
            horizon: pd.DataFrame(outlook.percentiles, to_index(history.days[origins]), range(1, 100))
            for horizon, outlook in roll(history, origins, horizons, self._announced()).items()
        }
        return pd.concat(tables, names=["horizon", "origin"])

    def _announced(self) -> Announced:
        if self.holidays is None:
            if np.size(self.half_days):
                raise ValueError("half_days need the exchange's holidays too")
            return Announced(_days(self.dates))
        holidays, years = _days(self.holidays), Calendar.named("annual")
        if not len(holidays):
            return Announced(_days(self.dates), _days(self.half_days), holidays, (-(2**62), 2**62))
        first, last = years.last_day(years.period(np.sort(holidays)[[0, -1]]) - np.array([1, 0])).tolist()
        return Announced(_days(self.dates), _days(self.half_days), holidays, (first + 1, last))


def _history(y: "pd.Series[float]", prices: ArrayLike | None) -> LogVolumes:
    values = as_vector(y)
    if not isinstance(y, pd.Series) or (dates := as_dates(y.index)) is None:
        raise DataError("a forecast of volume needs a series with dates")
    require_length(values, MIN_OBSERVATIONS, "a forecast of volume")
    require_variation(values)
    days = to_days(dates)
    if Calendar.of(days).frequency != "daily" or not np.diff(days).all():
        raise DataError("a forecast of volume needs one observation for each trading day; else use Ensemble")
    if prices is None:
        return LogVolumes(days, values, np.zeros(len(values)))
    if isinstance(prices, pd.Series):
        prices = prices.reindex(y.index)
    if np.shape(prices) != values.shape:
        raise DataError(f"there are {len(values)} volumes, but the shape of the prices is {np.shape(prices)}")
    quotes = Quotes.of(days, close=np.asarray(prices, dtype=np.float64), volume=np.exp(values))
    return LogVolumes(days, values, find_splits(quotes).share_steps)


def _days(dates: ArrayLike) -> Days:
    return to_days(pd.DatetimeIndex(np.atleast_1d(dates)).tz_localize(None))


def _require_horizon(horizon: int) -> None:
    require_counts(horizon=horizon)
    if horizon > LONGEST_HORIZON:
        raise ValueError(f"volume is forecast up to {LONGEST_HORIZON} days ahead, not {horizon}")
