"""The pictures behind `plot()` for the infinite-variance methods. Results import this only when asked."""

from typing import TYPE_CHECKING

import pandas as pd

from ..report import charts
from ..report.marks import Chart
from ..report.pyplot import draw
from .correlogram import TRANSFORMS, SimulatedCorrelogram, simulated_correlogram
from .roots import conventional_roots

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .andrews_davis import AndrewsDavisFit
    from .fit import Fit
    from .lad import LadFit


def plot_correlogram(correlogram: SimulatedCorrelogram) -> "Figure":
    return draw(*_autocorrelations(correlogram, "residuals"))


def plot_simulated_checks(fit: "Fit") -> "Figure":
    """Draw the residuals against bounds from the fit's stable law, or by resampling if it has none."""
    correlogram = simulated_correlogram(fit.residuals, fit.params if "beta" in fit.names else None)
    series = charts.series(fit.residuals.index, fit.residuals, "Residuals")
    return draw(series, *_autocorrelations(correlogram, "residuals"))


def plot_andrews_davis(fit: "AndrewsDavisFit", y: "pd.Series[float]") -> "Figure":
    panels = [charts.series(y.index, y), *_autocorrelations(fit.screen, "Yule-Walker residuals")]
    if fit.order:
        theta = fit.intervals.iloc[: fit.order]
        ends = fit.allpass.params[theta.index], theta["ci_low"], theta["ci_high"]
        panels.append(charts.intervals(list(theta.index), *ends, "All-pass coefficients"))
        panels.append(charts.roots(conventional_roots(fit.ar.phi, fit.ar.psi), "AR roots"))
    return draw(*panels)


def plot_lad(fit: "LadFit", y: "pd.Series[float]") -> "Figure":
    phi, psi, theta, vartheta = fit.best.polynomials
    panels = [
        charts.series(y.index, y),
        *_autocorrelations(simulated_correlogram(fit.residuals), "residuals"),
    ]
    if len(ar := conventional_roots(phi, psi)):
        panels.append(charts.roots(ar, "AR roots"))
    if len(ma := conventional_roots(theta, vartheta)):
        panels.append(charts.roots(ma, "MA roots", inside="noninvertible", outside="invertible"))
    return draw(*panels)


def _autocorrelations(correlogram: SimulatedCorrelogram, subject: str) -> list[Chart]:
    titles = (f"Autocorrelations of the {subject}", "Of their absolute values", "Of their squares")
    parts = (correlogram.table[correlogram.table["transform"] == transform] for transform in TRANSFORMS)
    return [
        charts.autocorrelations(part["lag"], part["value"], part["bound_low"], part["bound_high"], title)
        for part, title in zip(parts, titles, strict=True)
    ]
