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
    return History.of_prices(table.index, **dict(table.items()))


def forecast(table, origins, **settings):
    return forecast_risk(history(table), np.arange(len(table))[origins], **settings)


def figures(forecasts):
    return np.stack([getattr(forecasts, name) for name in FIGURES])
