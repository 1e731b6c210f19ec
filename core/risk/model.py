"""The risk ensemble, for use from Python."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...calendars.periods import to_days
from ...drawing import figure_of
from ...drawing.marks import Chart, Dots, Line, positions
from ..compiling.jit import Vector
from ..dates import require_rising_dates
from ..errors import DataError
from ..inputs import Params, Seed
from ..quotes.filled import filled_weekends, has_moved
from . import skewed_t
from .bars import daily_moves
from .ensemble import ensemble
from .forecast import CONFIDENCES, FIGURES, HORIZONS, MODELS, RiskForecasts, forecast_with, obstacles
from .gjr_fit import PARAMETERS, GjrFit, backcast, fit_gjr
from .gjr_garch import WINDOW, fixed_gjr_garch
from .history import History
from .request import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YEAR = 250
_BURN_IN = 500


@dataclass(frozen=True, eq=False)
class RiskFit:
    """The risk ensemble on a series.

    Losses are positive, in percent of the position's value. The volatility is the standard deviation of the
    log return over the whole horizon, in percent.

    Attributes:
        notes: What to keep in mind, as sentences.
    """

    notes: tuple[str, ...]
    _history: History = field(repr=False)
    _garch: GjrFit | None = field(repr=False)
    _models: dict[str, Model] = field(repr=False)

    @property
    def params(self) -> "pd.Series[float]":
        """The GARCH member's parameters, for log returns as decimals. The regression's are built in."""
        return pd.Series({name: getattr(self._garch, name, math.nan) for name in PARAMETERS})

    def forecast(
        self,
        horizons: Sequence[int] = HORIZONS,
        confidences: Sequence[float] = CONFIDENCES,
        model: str = "ensemble",
    ) -> pd.DataFrame:
        """Forecast from the last close.

        Args:
            horizons: Numbers of days, each for the whole return over them.
            confidences: Each between 0.5 and 1.
            model: "ensemble", or a rival: "gjr_garch", "riskmetrics" or "historical".

        Returns:
            Volatility, value at risk and expected shortfall of a long and a short position, by horizon and
            confidence.

        Raises:
            DataError: If the model has no forecast, with the reason.
        """
        found = self._ask(model, [len(self._history.dates) - 1], horizons, confidences)
        if reason := next(filter(None, found.reasons.flat), None):
            raise DataError(f"{model} has no forecast: {reason}")
        index = pd.MultiIndex.from_product(
            [list(horizons), list(confidences)], names=["horizon", "confidence"]
        )
        return pd.DataFrame({name: getattr(found, name).ravel() for name in FIGURES}, index)

    def backtest(self, horizon: int = 1, confidence: float = 0.975, model: str = "ensemble") -> pd.DataFrame:
        """Forecast from every close, with what was known then.

        Args:
            horizon: Days ahead.
            confidence: Between 0.5 and 1.
            model: As for `forecast`.

        Returns:
            By origin, the figures of `forecast`, the `loss` of a long position that followed, and the
            `reason` for any missing figure.
        """
        history = self._history
        found = self._ask(model, range(len(history.dates)), [horizon], [confidence])
        index = pd.DatetimeIndex(history.dates, name="origin")
        worth = pd.Series(history.worth, index)
        table = pd.DataFrame({name: getattr(found, name).ravel() for name in FIGURES}, index)
        loss = 100 * (1 - worth.shift(-horizon) / worth.where(worth > 0))
        return table.assign(loss=loss, reason=found.reasons.ravel())

    def summary(self) -> str:
        """Return the forecast, the last year's breaches and the parameters, as text."""
        year = self.backtest().dropna(subset=["value_at_risk", "loss"]).tail(_YEAR)
        breaches = int((year["loss"] > year["value_at_risk"]).sum())
        parts = [
            f"Risk at the close of {self._history.dates[-1]}, in percent of the position",
            self.forecast().to_string(float_format="{:.2f}".format),
            f"One-day breaches at 97.5 % in the last {len(year)} days: {breaches}, "
            f"where {0.025 * len(year):.1f} were expected.",
        ]
        if self._garch is not None:
            parts.append(
                "GJR-GARCH: " + ", ".join(f"{name} {value:.3g}" for name, value in self.params.items())
            )
        return "\n\n".join([*parts, *self.notes])

    def plot(self, days: int = 500, confidence: float = 0.975) -> "Figure":
        """Draw the daily losses against the value at risk of the evening before.

        Args:
            days: How many of the last days.
            confidence: That of the value at risk.

        Returns:
            A matplotlib figure.
        """
        table = self.backtest(1, confidence).tail(days)
        x, axis = positions(table.index)
        lost, limit = table["loss"].to_numpy(), table["value_at_risk"].to_numpy()
        marks = (
            Line(x, lost, "muted", "the next day's loss"),
            Line(x, limit, "blue", f"value at risk, {100 * confidence:g} %"),
            Dots(x[lost > limit], lost[lost > limit], "orange", "breach"),
        )
        return figure_of(Chart("Losses and value at risk, in percent", marks, axis))

    def _ask(
        self, model: str, origins: Sequence[int], horizons: Sequence[int], confidences: Sequence[float]
    ) -> RiskForecasts:
        if model not in self._models:
            raise ValueError(f"there is no risk model {model!r}; choose from {', '.join(self._models)}")
        return forecast_with({model: self._models[model]}, self._history, origins, horizons, confidences)


@dataclass(frozen=True)
class Risk:
    """Volatility, value at risk and expected shortfall of a daily price or return.

    It averages the quantiles of a regression whose weights were learned on many markets, and of the
    series' own GJR-GARCH with skewed t errors, refitted each January. The figures are the pipeline's.

    Args:
        returns: Whether the series holds simple returns in percent, and not prices.

    References:
        Bollerslev, Hood, Huss and Pedersen (2018) for pooling; Glosten, Jagannathan and Runkle (1993).

    Example:
        >>> from arch.data import sp500
        >>> from foreshock.core import Risk
        >>> fit = Risk().fit(sp500.load())
        >>> tomorrow = fit.forecast().loc[1, 0.975]
        >>> bool(2 < tomorrow["value_at_risk"] < tomorrow["expected_shortfall"] < 6)
        True
    """

    returns: bool = False

    def fit(self, y: "pd.Series[float] | pd.DataFrame") -> RiskFit:
        """Estimate the GARCH member on up to 2,500 returns before the last January.

        Args:
            y: A Series with dates, oldest first; or a table with the column close, and any of open, high,
                low, adj close, volume and stock splits, in any case.

        Returns:
            The fit.

        Raises:
            DataError: If there is no forecast from the last day, with the reason.
        """
        history = self._history(y)
        notes, (seen, _) = _notes(history, len(y)), next(history.refits(history.known[-1:]))
        try:
            return RiskFit(notes, history, fit_gjr(history.returns[max(seen - WINDOW, 0) : seen]), MODELS)
        except DataError as error:
            return RiskFit((*notes, f"GJR-GARCH is left out: {error}."), history, None, MODELS)

    def fix(self, y: "pd.Series[float] | pd.DataFrame", params: Params) -> RiskFit:
        """Apply known parameters of the GARCH member to the whole series, with no refits.

        Args:
            y: As for `fit`.
            params: As in a fit's `params`.

        Returns:
            The result at those parameters.
        """
        history = self._history(y)
        fit = GjrFit.of(params, backcast(history.returns))
        garch = functools.partial(fixed_gjr_garch, fit=fit, first=0)
        models = MODELS | {"ensemble": functools.partial(ensemble, garch=garch), "gjr_garch": garch}
        return RiskFit(_notes(history, len(y)), history, fit, models)

    def simulate(self, params: Params, nobs: int, seed: Seed = None) -> Vector:
        """Draw a series from the GARCH member, since an average of quantiles is no process.

        Args:
            params: As in a fit's `params`.
            nobs: Its length.
            seed: Fixes the draws.

        Returns:
            Prices that start near 100, or returns in percent.
        """
        fit, moves = GjrFit.of(params, 0.0), np.empty(_BURN_IN + nobs)
        shocks = skewed_t.quantiles(np.random.default_rng(seed).random(len(moves)), fit.nu, fit.skew)[0]
        variance = fit.omega / max(1 - fit.persistence, 1 / _BURN_IN)
        for t, shock in enumerate(shocks.tolist()):
            error = math.sqrt(variance) * shock
            moves[t] = fit.mu + error
            variance = fit.omega + (fit.alpha + fit.gamma * (error < 0)) * error**2 + fit.beta * variance
        return 100 * (np.expm1(moves[_BURN_IN:]) if self.returns else np.exp(np.cumsum(moves[_BURN_IN:])))

    def _history(self, y: "pd.Series[float] | pd.DataFrame") -> History:
        if not isinstance(getattr(y, "index", None), pd.DatetimeIndex) or not len(y):
            raise DataError("risk needs a Series or a DataFrame with a DatetimeIndex and at least one row")
        require_rising_dates(y.index)
        dates = pd.DatetimeIndex(y.index).tz_localize(None)
        history = self._of_rows(y, dates)
        if (filled := filled_weekends(to_days(dates), has_moved(history.worth))).any():
            history = self._of_rows(y[~filled], dates := dates[~filled])
        if len(dates) > 1 and (step := np.median(np.diff(history.dates).astype(np.int64))) > 3:
            raise DataError(f"risk needs daily values, but these are {step:g} days apart")
        if reason := obstacles(history, np.array([len(dates) - 1]))[0]:
            raise DataError(reason)
        return history

    def _of_rows(self, y: "pd.Series[float] | pd.DataFrame", dates: pd.DatetimeIndex) -> History:
        if not self.returns:
            return History.of_quotes(dates, **_quotes(y))
        with np.errstate(divide="ignore", invalid="ignore"):
            return History.of_returns(dates, np.log1p(np.asarray(y, dtype=np.float64) / 100))


def _quotes(y: "pd.Series[float] | pd.DataFrame") -> "dict[str, pd.Series[float]]":
    if isinstance(y, pd.Series):
        return {"close": y}
    columns = {str(name).lower().replace("_", " "): column for name, column in y.items()}
    if "close" not in columns:
        raise DataError(f"the table needs a column close, but has {', '.join(map(str, y.columns))}")
    prices = {str(name): columns[name] for name in ("close", "open", "high", "low") if name in columns}
    if "adj close" in columns:
        prices = {name: column / columns["close"] * columns["adj close"] for name, column in prices.items()}
    signs = {"volume": "volume", "split": "stock splits"}
    return prices | {name: columns[called] for name, called in signs.items() if called in columns}


def _notes(history: History, rows: int) -> tuple[str, ...]:
    has_bar = daily_moves(history).has_bar[-_YEAR:]
    splits, filled = history.dates[history.splits != 0], rows - len(history.dates)
    notes = [f"Highs and lows were used on {has_bar.sum()} of the last {len(has_bar)} days."]
    notes += [f"Taken for a split: {', '.join(map(str, splits))}."] if len(splits) else []
    notes += [f"Weekend rows left out, as they repeat the day before: {filled}."] if filled else []
    notes += [f"Days left out, as missing or not positive: {len(history.faults)}."] if history.faults else []
    return tuple(notes)
