"""Made-up daily prices with bars, for the risk models."""

import numpy as np
import pandas as pd

from foreshock.core.risk.forecast import FIGURES, forecast_risk
from foreshock.core.risk.history import History


def bars(days=1500, seed=0, freq="B", steps=26):
    """A price with persistent volatility near 1 % a day, a fifth of whose variance comes overnight."""
    random = np.random.default_rng(seed)
    state = np.zeros(days)
    for t, shock in enumerate(random.normal(0, 0.07, days - 1)):
        state[t + 1] = 0.98 * state[t] + shock
    shares = np.r_[0.2, np.full(steps, 0.8 / steps)]
    moves = (
        0.01 * np.exp(state)[:, None] * np.sqrt(shares) * random.standard_t(6, (days, steps + 1)) / 1.5**0.5
    )
    path = 100 * np.exp(moves.cumsum().reshape(days, -1))
    columns = {"close": path[:, -1], "open": path[:, 0], "high": path.max(axis=1), "low": path.min(axis=1)}
    return pd.DataFrame(columns, pd.date_range("2001-03-01", periods=days, freq=freq))


def history(table):
    return History.of_quotes(table.index, **dict(table.items()))


def forecast(table, origins, **settings):
    return forecast_risk(history(table), np.arange(len(table))[origins], **settings)


def figures(forecasts):
    return np.stack([getattr(forecasts, name) for name in FIGURES])


def _sometimes(table, share):
    return np.random.default_rng(1).random(len(table)) < share


def _stale_opens(table):
    return table.assign(open=table["close"].shift())


def _flat(table, days):
    return table.assign(**{name: table[name].mask(days, table["close"]) for name in ("open", "high", "low")})


def _contradictory(table):
    wrong = _sometimes(table, 0.1)
    return table.assign(
        high=table["high"].mask(wrong, table["low"]), low=table["low"].mask(wrong, table["high"])
    )


def _bad_ticks(table):
    return table.assign(low=table["low"].mask(_sometimes(table, 0.01), table["low"] / 100))


def _adjusted_close_only(table):
    quarters_left = np.arange(len(table))[::-1] // 63
    return table.assign(close=table["close"] * 0.998**quarters_left)


def _unadjusted(table, every, factor):
    return table.mul(factor ** (np.arange(len(table)) // every), axis=0)


#: What providers' files do to bars.
DAMAGE = {
    "stale opens": _stale_opens,
    "no opens": lambda table: table.drop(columns="open"),
    "high = low on a third of the days": lambda table: _flat(table, _sometimes(table, 1 / 3)),
    "high = low every other year": lambda table: _flat(table, table.index.year % 2 == 0),
    "high and low swapped on a tenth": _contradictory,
    "a low of a hundredth, on a hundredth": _bad_ticks,
    "bars a day late": lambda table: table.shift().assign(close=table["close"]),
    "dividends in the close, not in the bar": _adjusted_close_only,
    "dividends of 1 % left in": lambda table: _unadjusted(table, 63, 0.99),
    "splits left in": lambda table: _unadjusted(table, 900, 0.5),
}
