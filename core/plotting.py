"""The pictures behind `plot()`, drawn by the report's code. Results import this module only when asked."""

from typing import TYPE_CHECKING

import numpy as np

from ..report import charts
from ..report.pyplot import draw
from .diagnostics import LAGS, residual_correlogram, squared_correlogram
from .heavy_tail_plotting import plot_simulated_checks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .fit import Fit
    from .marst import MarstFit
    from .outlook import Forecast


def plot_residuals(fit: "Fit") -> "Figure":
    if "nu" not in fit.names:
        return plot_simulated_checks(fit)
    lags = np.arange(1, min(max(LAGS), fit.nobs - 1) + 1)
    pictures = [charts.series(fit.residuals.index, fit.residuals, "Residuals")]
    for title, compute in (("residuals", residual_correlogram), ("their squares", squared_correlogram)):
        found = compute(fit, len(lags))
        title = f"Autocorrelations of {title}"
        pictures.append(charts.autocorrelations(lags, found.values, -found.bounds, found.bounds, title))
    return draw(*pictures)


def plot_decomposition(fit: "MarstFit") -> "Figure":
    trend, bubble = fit.trend, fit.bubble
    return draw(charts.trend(trend.index, trend + bubble, trend), charts.bubble(bubble.index, bubble))


def plot_density(forecast: "Forecast") -> "Figure":
    percentiles = forecast.quantile(np.linspace(0.005, 0.995, 199))
    values = np.union1d(percentiles, np.linspace(percentiles[0], percentiles[-1], 200))
    return draw(charts.density(values, forecast.pdf(values)))
