"""How often each backtest rejects at 5 %, for right forecasts and for wrong ones."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from support.risk_views import scaled, views_over

from ..timing import print_table
from .simulated import shocks

TESTS = ("kupiec", "christoffersen", "independence", "dq", "shortfall")
SCORES = ("quantile", "fz0", "qlike")
#: Days, horizon and confidence.
CASES = (
    (250, 1, 0.99),
    (400, 1, 0.975),
    (1000, 1, 0.99),
    (2500, 1, 0.975),
    (2500, 5, 0.975),
    (600, 20, 0.975),
    (2500, 20, 0.975),
)
#: The forecast volatility, given the true one.
WRONG = {
    "a fifth too low": lambda true: 0.8 * true,
    "constant": lambda true: 0 * true + np.sqrt((true**2).mean()),
}
_AT_ONCE = 50


def drifting(
    random: np.random.Generator, shape: tuple[int, int], size: float, half_life: float
) -> np.ndarray:
    """A factor whose log is an autoregression with the deviation `size`."""
    kept = 0.5 ** (1 / half_life)
    news = random.normal(0, size * np.sqrt(1 - kept**2), shape)
    news[0] /= np.sqrt(1 - kept**2)
    return np.exp(lfilter([1], [1, -kept], news, axis=0))


def p_values(seed: int, days: int, horizon: int, confidence: float, wrong: str | None) -> pd.DataFrame:
    """Volatility drifts along a path that the right forecast knows, and the errors follow a t law.

    The two equally good forecasts of the Diebold-Mariano test miss that path by 15 %, each in its own way.
    """
    random, shape = np.random.default_rng([seed, days, horizon]), (days + horizon, _AT_ONCE)
    dates, names = pd.bdate_range("2001", periods=shape[0]), list(map(str, range(_AT_ONCE)))
    daily = pd.DataFrame(drifting(random, shape, 0.35, 35), dates, names)
    returns, true = daily * shocks(random, shape), np.sqrt((daily**2).rolling(horizon).sum().shift(-horizon))
    sums = sum(shocks(random, 400_000) for _ in range(horizon)) / np.sqrt(horizon)

    def forecasts(volatility: pd.DataFrame, model: str = "ensemble") -> pd.DataFrame:
        return scaled(volatility.dropna(), sums, model, horizon, confidence)

    made = forecasts(WRONG[wrong](true) if wrong else true)
    backtests = ", ".join(f"{test}_p_value AS {test}" for test in TESTS)
    found = views_over(returns, made).sql(f"SELECT {backtests} FROM risk_backtests").df()
    if wrong:
        pair = [made, forecasts(true, "rival")]
    else:
        pair = [forecasts(true * drifting(random, shape, 0.15, 5), model) for model in ("ensemble", "rival")]
    compared = views_over(returns, pd.concat(pair)).sql("FROM risk_comparisons").df()
    return found.assign(
        **{score: compared["p_value"][compared["score"] == score].to_numpy() for score in SCORES}
    )


def rejected(count: int, *case: int | float | str | None) -> list[str]:
    found = pd.concat(p_values(seed, *case) for seed in range(count // _AT_ONCE))
    return [
        f"{100 * (column.dropna() < 0.05).mean():.1f}" if column.notna().mean() > 0.25 else "none"
        for _, column in found.items()
    ]


def sizes(count: int = 300) -> None:
    """Print the share of rejections in percent, among the long and short sides that have the test."""
    cases = [*((*case, None) for case in CASES), *((1000, 1, 0.99, wrong) for wrong in WRONG)]
    rows = ([case[-1] or "right", *case[:-1], *rejected(count, *case)] for case in cases)
    print_table(["forecast", "days", "horizon", "confidence", *TESTS, *SCORES], rows)
