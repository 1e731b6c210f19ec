"""Autocorrelations of residuals, their absolute values and their squares, against simulated bounds.

Under infinite variance the usual ±1.96/√n is wrong, so the bounds come from independent draws.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...drawing import charts, figure_of
from ...drawing.marks import Chart
from ..compiling.jit import Matrix
from ..error_laws.stable import functions as stable
from ..inputs import Params, Seed, as_vector, require_length, require_variation
from .portmanteau import LEVEL, autocorrelations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRANSFORMS = ("residual", "absolute", "squared")
LAGS, DRAWS = 20, 1000
#: The tests sum over this many lags: all-pass dependence is strongest at the first and fades geometrically.
TEST_LAGS = 5
_VALUES_AT_ONCE = 40_000  # keeps a batch of draws in the processor's cache


@dataclass(frozen=True, eq=False)
class SimulatedCorrelogram:
    """The autocorrelations of residuals, of their absolute values and of their squares.

    Attributes:
        table: For each `transform` and `lag`, the autocorrelation's `value` and its 95 % range under
            independence, from `bound_low` to `bound_high`.
        tests: For each transform, the `statistic` n·Σρ² over the first five lags and its simulated `p_value`.
    """

    table: pd.DataFrame
    tests: pd.DataFrame

    @property
    def dependence_p_value(self) -> float:
        """The smaller p-value of the absolute values and the squares, doubled since there are two."""
        return min(1.0, 2 * float(self.tests["p_value"].iloc[1:].min()))

    @property
    def dependent(self) -> bool:
        """Whether the absolute values or the squares are correlated, at the 5 % level."""
        return self.dependence_p_value < LEVEL

    @property
    def correlated(self) -> bool:
        """Whether the residuals themselves are correlated, at the 5 % level."""
        return bool(self.tests["p_value"].iloc[0] < LEVEL)

    def plot(self) -> "Figure":
        """Draw the three sets of autocorrelations with their bounds."""
        return figure_of(*self._charts("residuals"))

    def _charts(self, subject: str) -> list[Chart]:
        titles = (f"Autocorrelations of the {subject}", "Of their absolute values", "Of their squares")
        parts = (self.table[self.table["transform"] == transform] for transform in TRANSFORMS)
        return [
            charts.autocorrelations(part["lag"], part["value"], part["bound_low"], part["bound_high"], title)
            for part, title in zip(parts, titles, strict=True)
        ]


def simulated_correlogram(
    residuals: ArrayLike, law: "Params | None" = None, lags: int = LAGS, draws: int = DRAWS, seed: Seed = 0
) -> SimulatedCorrelogram:
    """Check residuals for dependence, with bounds that hold even when their variance is infinite.

    Args:
        residuals: A fit's residuals, oldest first.
        law: The `alpha` and `beta` of a stable law from which to draw the series for comparison. Without
            it, they are resampled from the residuals.
        lags: The number of autocorrelations, from 5 up. It is cut to half the number of residuals.
        draws: The number of independent series behind the bounds.
        seed: A number or a NumPy generator that fixes the random draws.

    Returns:
        A `SimulatedCorrelogram`.

    References:
        Andrews and Davis (2011); Nyholm (2019), chapter 3.

    Example:
        >>> from foreshock.core import AllPass, simulated_correlogram
        >>> y = AllPass(1).simulate({"a1": 0.6, "sigma": 1, "nu": 3}, 500, seed=1)
        >>> checks = simulated_correlogram(y, draws=200)
        >>> checks.correlated, checks.dependent
        (False, True)
    """
    values, rng = as_vector(residuals), np.random.default_rng(seed)
    if lags < TEST_LAGS or draws < 1:
        raise ValueError(f"lags must be {TEST_LAGS} or more and draws positive, not {lags} and {draws}")
    require_length(values, 2 * TEST_LAGS, "a correlogram")
    require_variation(values)
    values, lags = values / np.abs(values).max(), min(lags, len(values) // 2)

    def draw(count: int) -> Matrix:
        if law is None:
            return rng.choice(values, (count, len(values)))
        return stable.sample((count, len(values)), law["alpha"], law["beta"], seed=rng)

    observed = _of_transforms(values[None], lags)[0]
    simulated = _in_batches(draw, draws, max(1, _VALUES_AT_ONCE // len(values)), lags)
    low, high = np.quantile(simulated, [LEVEL / 2, 1 - LEVEL / 2], axis=0)
    statistic, null = (
        len(values) * (rho[..., :TEST_LAGS] ** 2).sum(axis=-1) for rho in (observed, simulated)
    )
    table = pd.DataFrame(
        {
            "transform": np.repeat(TRANSFORMS, lags),
            "lag": np.tile(np.arange(1, lags + 1), len(TRANSFORMS)),
            "value": observed.ravel(),
            "bound_low": low.ravel(),
            "bound_high": high.ravel(),
        }
    )
    p_value = (1 + (null >= statistic).sum(axis=0)) / (1 + draws)
    return SimulatedCorrelogram(
        table, pd.DataFrame({"statistic": statistic, "p_value": p_value}, index=TRANSFORMS)
    )


def _of_transforms(rows: Matrix, lags: int) -> Matrix:
    """Return the autocorrelations as [row, transform, lag]; zeros for a transform that does not vary."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    series = np.stack([centred, np.abs(centred), centred * centred], axis=1)
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(autocorrelations(series - series.mean(axis=-1, keepdims=True), lags))


def _in_batches(draw: Callable[[int], Matrix], draws: int, batch: int, lags: int) -> Matrix:
    return np.concatenate(
        [_of_transforms(draw(min(batch, draws - done)), lags) for done in range(0, draws, batch)]
    )
