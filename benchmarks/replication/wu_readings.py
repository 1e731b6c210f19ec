"""What the "mean" and "mean absolute deviation" of Wu's tables may stand for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .harness import Figure, Section, statistic

#: The paper's.
REPLICATIONS = 1000


def within_whiskers(estimates: np.ndarray, axis: int, reach: float = 1.5) -> np.ma.MaskedArray:
    """Hide what a boxplot shows as outliers: more than `reach` interquartile ranges beyond a quartile."""
    low, high = np.quantile(estimates, [0.25, 0.75], axis=axis, keepdims=True)
    outside = np.abs(estimates - (low + high) / 2) > (reach + 0.5) * (high - low)
    return np.ma.masked_array(np.where(outside, 0, estimates), outside)


def trimmed_mean(estimates: np.ndarray, axis: int) -> np.ndarray:
    return within_whiskers(estimates, axis).mean(axis=axis)


def trimmed_deviation(estimates: np.ndarray, axis: int, reach: float = 1.5) -> np.ndarray:
    return np.abs(within_whiskers(estimates, axis, reach).anom(axis=axis)).mean(axis=axis)


def mean_deviation(estimates: np.ndarray) -> float:
    # A lead estimated as exactly zero is an infinite conventional coefficient.
    return float(np.abs(estimates - estimates.mean()).mean()) if np.isfinite(estimates).all() else np.inf


def median_deviation(estimates: np.ndarray) -> float:
    return float(np.median(np.abs(estimates - np.median(estimates))))


def _without_tails(estimates: np.ndarray, share: float) -> np.ndarray:
    count = int(share * len(estimates))
    return np.sort(estimates)[count : len(estimates) - count]


@dataclass(frozen=True)
class Cell:
    """A printed mean and deviation, with our estimates of that coefficient."""

    label: str
    alpha: float
    centre: float
    spread: float
    estimates: np.ndarray
    #: For LAD, the estimates at the true split. Least squares is always held to it.
    held: np.ndarray | None = None

    def figures(self) -> Iterator[Figure]:
        found, label = self.estimates, self.label
        wrong = None if self.held is None else f"{np.mean(found != self.held):.1%}"
        whole = [f"{found.mean():.4g}", wrong]
        yield statistic(
            f"{label}, mean", self.centre, found, REPLICATIONS, trimmed_mean, extra=whole, digits=4
        )
        shown = {"extra": [f"{mean_deviation(found):.3g}", None], "digits": 6 if self.spread < 1e-3 else 4}
        yield statistic(f"{label}, deviation", self.spread, found, REPLICATIONS, trimmed_deviation, **shown)


READINGS: dict[str, Callable[[Cell], float]] = {
    "mean absolute deviation, as stated": lambda cell: mean_deviation(cell.estimates),
    "the same, with LAD held to the true split": lambda cell: mean_deviation(
        cell.estimates if cell.held is None else cell.held
    ),
    "median absolute deviation": lambda cell: median_deviation(cell.estimates),
    "the same times 1.4826, as R's `mad`": lambda cell: 1.4826 * median_deviation(cell.estimates),
    "without 5 % at each end": lambda cell: mean_deviation(_without_tails(cell.estimates, 0.05)),
    "without a boxplot's far outliers (3 ranges)": lambda cell: trimmed_deviation(cell.estimates, 0, 3),
    "without a boxplot's outliers (1.5 ranges)": lambda cell: trimmed_deviation(cell.estimates, 0),
}


def readings(cells: Sequence[Cell]) -> Section:
    alphas = np.array([cell.alpha for cell in cells])
    figures = []
    for label, deviation in READINGS.items():
        ratios = np.array([deviation(cell) / cell.spread for cell in cells])
        by_alpha = [np.median(ratios[alphas == alpha]) for alpha in np.unique(alphas)]
        close = f"{np.sum(np.abs(ratios - 1) < 0.2)} of {len(cells)}"
        figures.append(Figure(label, 1, np.median(ratios), extra=[*by_alpha, close], digits=2))
    columns = [*(f"α = {alpha}" for alpha in np.unique(alphas)), "within 20 %"]
    return Section("How the tables are read", DESIGN, figures, CONCLUSION, columns)


DESIGN = """
The paper says that it reports "the empirical mean and mean absolute deviation of the estimates". For LAD it
takes the best of ten descents, from starts that it does not give, and it holds only least squares to the
true split. It mentions no trimming. Each row is one reading: the median ratio of our deviations to the
printed ones, over Tables 1 to 3.
"""

CONCLUSION = """
Taken as stated, our deviations are far larger, the more so the heavier the tails. In a few series the least
sum lies at the wrong split, but that is not the whole cause: at the true split the estimates are heavy-tailed
too. Leaving out the outliers of a boxplot, which the paper draws from the same estimates, fits at every α.
The median absolute deviation comes next, about a tenth too low at α = 1 and 1.5.

**This reading is our inference, chosen after seeing the figures.** Column "ours" uses it in the tables
below, and "untrimmed" is the paper's definition as stated. That is infinite when a lead is estimated as
exactly zero.
"""
