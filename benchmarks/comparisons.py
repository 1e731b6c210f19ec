"""How often the Diebold-Mariano test rejects at 5 % between two equally good forecasts, by its rule.

The shocks are GARCH with t errors, and each forecast is of their sum over the horizon. Both forecasts miss
the true centre and spread by errors of their own, which last for months.
"""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from foreshock.core.forecasting.long_run import bartlett_lags, normal_score

from .risk_flow.simulated import ALPHA, BETA, garch
from .risk_flow.sizes import drifting
from .timing import print_table

SERIES, CRITICAL = 3000, stats.norm.ppf(0.975)
#: The score, the half-life of the forecasts' errors, the horizon and the numbers of forecasts.
CASES = (
    ("crps", 3, 1, (10, 30, 120)),
    ("crps", 3, 3, (10, 30, 120)),
    ("crps", 3, 6, (18, 60, 180)),
    ("crps", 3, 12, (36, 120, 360)),
    ("quantile", 14, 1, (250, 2500)),
    ("quantile", 14, 10, (300, 2500)),
)


def gaps(score: str, half_life: float, horizon: int, n: int) -> np.ndarray:
    """Return one forecast's scores less the other's, by origin and series."""
    random, kept = np.random.default_rng([horizon, n]), ALPHA + BETA
    shocks, deviations = (one[100:] for one in garch(random, 100 + n + horizon, SERIES))
    totals = shocks.cumsum(axis=0)
    outcomes = totals[horizon:] - totals[:-horizon]
    true = np.sqrt(horizon + (deviations[:n] ** 2 - 1) * (1 - kept**horizon) / (1 - kept))

    def scores() -> np.ndarray:
        spread = true * drifting(random, true.shape, 0.2, half_life)
        if score == "quantile":
            beyond = -outcomes - 2 * spread
            return beyond * ((beyond > 0) - 0.025)
        z = (outcomes - true * np.log(drifting(random, true.shape, 0.3, half_life))) / spread
        return spread * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)

    return scores() - scores()


def rejected(gaps: np.ndarray, horizon: int) -> Iterator[str]:
    n, centred = len(gaps), gaps - gaps.mean(axis=0)
    for lags in (max(int(n**0.5), horizon - 1), int(bartlett_lags(n, horizon))):
        products = np.array([(centred[k:] * centred[: n - k]).sum(axis=0) for k in range(lags + 1)])
        variance = 2 * (1 - np.arange(lags + 1) / (lags + 1)) @ products - products[0]
        statistics = gaps.sum(axis=0) / np.sqrt(variance)
        for size in (np.abs(statistics), normal_score(statistics, n, lags)):
            yield f"{100 * (size > CRITICAL).mean():.1f}"


if __name__ == "__main__":
    rules = [f"{lags} lags, {law}" for lags in ("h - 1", "3(h - 1)") for law in ("normal", "t")]
    rows = (
        [score, horizon, n, *rejected(gaps(score, half_life, horizon, n), horizon)]
        for score, half_life, horizon, counts in CASES
        for n in counts
    )
    print_table(["score", "horizon", "forecasts", *rules], rows)
