"""How often the 90 % range of a trend per year holds the true one, beside two simpler ranges.

Each path is monthly, rises by 3 a year, and departs from that line in one of several ways.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import signal, stats

from foreshock.core import Marst
from foreshock.core.stattests.trend_rate import trend_rate

from .timing import print_table

PATHS, RATE, BURN_IN = 1000, 3.0, 1000
#: MARST takes longer, and its misses show on fewer paths.
MARST_PATHS = 200
CRITICAL = stats.norm.ppf(0.95)

Departure = Callable[[np.random.Generator, int], np.ndarray]


def autoregression(persistence: float) -> Departure:
    return lambda rng, n: signal.lfilter([1], [1, -persistence], rng.standard_t(5, n + BURN_IN))[BURN_IN:]


def walk(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.standard_t(5, n).cumsum()


def marst(rng: np.random.Generator, n: int) -> np.ndarray:
    truth = {"delta": 0, "alpha": 0.35, "phi1": 0.5, "psi1": 0.5, "sigma": 1, "nu": 10}
    return np.asarray(Marst(1, 1).simulate(truth, n, seed=rng))


DEPARTURES: dict[str, Departure] = {
    "AR(1), 0.8": autoregression(0.8),
    "AR(1), 0.95": autoregression(0.95),
    "AR(1), 0.99": autoregression(0.99),
    "AR(1), 0.8, on a slow walk": lambda rng, n: autoregression(0.8)(rng, n) + 0.3 * walk(rng, n),
    "MARST, alpha 0.35": marst,
    "random walk": walk,
}


def ours_holds(years: np.ndarray, path: np.ndarray) -> bool:
    found = trend_rate(years, path)
    return found.low <= RATE <= found.high


def line_holds(years: np.ndarray, path: np.ndarray) -> bool:
    line = stats.linregress(years, path)
    return abs(line.slope - RATE) <= CRITICAL * line.stderr


def drift_holds(years: np.ndarray, path: np.ndarray) -> bool:
    fit = Marst(1, 1).fit(path)
    return abs(12 * fit.params["delta"] - RATE) <= CRITICAL * 12 * fit.std_errors["delta"]


def rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(35)
    for name, departure in DEPARTURES.items():
        for span in (10, 30):
            years = np.arange(12 * span) / 12
            paths = [RATE * years + departure(rng, len(years)) for _ in range(PATHS)]
            tried = ((ours_holds, paths), (drift_holds, paths[:MARST_PATHS]), (line_holds, paths))
            held = (np.mean([holds(years, path) for path in some]) for holds, some in tried)
            yield [name, str(span), *(f"{100 * share:.0f} %" for share in held)]


if __name__ == "__main__":
    print_table(["departures", "years", "Foreshock", "MARST's drift", "least squares"], rows())
