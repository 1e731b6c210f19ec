"""What the ensemble and the score-driven model forecast."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...drawing import charts, figure_of
from .quantile_law import QuantileLaw

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class QuantileForecast(QuantileLaw):
    """The predictive law of y[T + horizon], with `pdf`, `cdf` and `quantile`.

    Attributes:
        points: The quantiles on a fixed grid of probabilities.
        horizon: Observations ahead.
        ess: The effective number of draws; None where nothing was simulated.
        warnings: Reasons for caution, as sentences.
        marst_weight: MARST's share of it.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import Ensemble
        >>> walk = np.random.default_rng(0).normal(size=120).cumsum()
        >>> forecast = Ensemble().fit(walk).forecast(3)
        >>> round(float(forecast.cdf(forecast.quantile(0.9))), 6)
        0.9
    """

    horizon: int
    ess: float | None = None
    warnings: tuple[str, ...] = ()
    marst_weight: float = 0.0

    def event_probabilities(self, low: float, high: float) -> tuple[float, float, float]:
        """Return the probabilities of ending below `low`, between the two, and above `high`.

        Args:
            low, high: Two values of the series.
        """
        below, not_above = map(float, self.cdf([low, high]))
        return below, not_above - below, 1 - not_above

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the density."""
        low, high = self.quantile([0.005, 0.995])
        values = np.linspace(low, high, 300)
        return figure_of(charts.density(values, self.pdf(values)))


def require_counts(**counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, int | np.integer) or count < 1:
            raise ValueError(f"{name} must be a whole number from 1 up, not {count!r}")
