"""Other readings of what Blasques, Koopman and Mingoli leave unsaid about their forecasts."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.stats import norm

from foreshock.core import Mar, Marst, polynomial_trend
from support.data import nickel

from .harness import Figure, Section
from .sea_levels import SEA_LEVEL_TEST, sea_levels

#: From the observations so far, to the distribution function of the next one.
Forecaster = Callable[[np.ndarray], Callable[[np.ndarray], np.ndarray]]
NICKEL_TEST = 190
#: The paper's 190 months cannot both begin in September 2006 and end in October 2022.
EARLIER = 4


def brier(y: np.ndarray, count: int, forecaster: Forecaster) -> float:
    """Return the mean score of the last `count` one-step forecasts, as in the paper's appendix D."""
    scores = []
    for end in range(len(y) - count, len(y)):
        past = y[:end]
        edges = past[-1] + np.diff(past).std(ddof=1) * np.array([-1, 1])
        probabilities = np.diff([0, *forecaster(past)(edges), 1])
        scores.append(np.sum((probabilities - np.eye(3)[np.searchsorted(edges, y[end])]) ** 2))
    return float(np.mean(scores))


def detrended(trend: Callable[[np.ndarray], np.ndarray], sampler: str = "auto") -> Forecaster:
    """Return the MAR(1,1) forecaster around `trend(past)`, which has one value more than `past`."""

    def forecaster(past: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        values = trend(past)
        forecast = Mar(1, 1).fit(past - values[:-1]).forecast(1, sampler=sampler)
        return lambda x: forecast.cdf(x - values[-1])

    return forecaster


def refitted(past: np.ndarray, degree: int = 3, steps: int = 1) -> np.ndarray:
    trend = polynomial_trend(past, degree)
    return np.append(trend.values, trend.ahead(steps))


def other_polynomials(printed: float) -> Section:
    y = nickel().to_numpy()
    first, whole = polynomial_trend(y[:-NICKEL_TEST]), polynomial_trend(y).values
    frozen = np.append(first.values, [first.ahead(step + 1) for step in range(NICKEL_TEST)])
    forecasters = {
        "a cubic, refitted and extended each month, as in `mar_poly`": detrended(refitted),
        **{f"degree {degree}": detrended(partial(refitted, degree=degree)) for degree in (1, 2, 4, 6)},
        "the cubic held at its last value": detrended(partial(refitted, steps=0)),
        "one cubic, fitted before the test period": detrended(lambda past: frozen[: len(past) + 1]),
        "one cubic, fitted to the whole sample": detrended(lambda past: whole[: len(past) + 1]),
        "the paper's sampler, with 10,000 paths": detrended(refitted, "paper"),
    }
    scores = {label: brier(y, NICKEL_TEST, forecaster) for label, forecaster in forecasters.items()}
    scores["the 190 months from September 2006"] = brier(y[:-EARLIER], NICKEL_TEST, detrended(refitted))
    figures = [Figure(label, printed, score, digits=2) for label, score in scores.items()]
    design = """
The paper states neither the polynomial's degree nor how it is extended. And its test period, "the last 190
observations", from September 2006 to October 2022, has 194 months. Each row changes one thing in the first.
"""
    return Section("Table 2: other readings of the detrended MAR", design, figures, POLYNOMIALS)


def other_sea_levels(printed: dict[str, float]) -> Section:
    forecasters: dict[str, Forecaster] = {
        "marst": lambda past: Marst(1, 1).fit(past).forecast(1).cdf,
        "mar_poly": detrended(refitted),
        "random_walk": lambda past: norm(past[-1], np.diff(past).std(ddof=1)).cdf,
    }
    series, figures = sea_levels(), []
    for model, forecaster in forecasters.items():
        nasa, *others = (brier(y, SEA_LEVEL_TEST, forecaster) for y in series.values())
        figures.append(Figure(f"{model}: Brier score", printed[model], nasa, extra=others, digits=2))
    design = "The same forecasts of each provider's last 30 observations."
    return Section("Table 5: other providers' series", design, figures, SEA_LEVELS, list(series)[1:])


POLYNOMIALS = """
None of these reaches 0.45, so the gap is not explained. All of them score worse than MARST, as in the paper.
"""

SEA_LEVELS = """
The provider moves every score by more than the distance from the paper's, and the paper's three lie within
the range of the unsmoothed series. NOAA's comes near for both alternatives. But on no unsmoothed series
does MARST lead them by the paper's 0.11 and 0.14, and that lead stays unexplained.
"""
