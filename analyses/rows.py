"""Rows for what every fitted model has: modes, parameters, residual checks."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..core.estimation.fit import Fit
from ..core.residuals.portmanteau import (
    LAGS,
    Correlogram,
    Outcome,
    residual_correlogram,
    squared_correlogram,
)
from .study import Row


def number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def seven_digits(figures: NDArray[np.float64]) -> NDArray[np.float64]:
    """Drop the further digits. They mean nothing, and would double the size of the store."""
    mantissas, exponents = np.frexp(figures)
    return np.asarray(np.ldexp(mantissas.astype(np.float32).astype(np.float64), exponents))


def sentences(parts: Iterable[str]) -> str | None:
    return " ".join(parts) or None


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def fit_rows(model: str, fit: Fit) -> Iterator[Row]:
    """Yield `fits` and `parameters` for each of the fit's modes."""
    for mode in fit.modes:
        key = {"model": model, "mode_rank": mode.mode_rank}
        figures = {"nobs": mode.nobs, "loglik": mode.loglik, "converged": mode.converged}
        yield "fits", {**key, "spec": mode.spec, **figures, "warnings": sentences(mode.warnings)}
        reasons = mode.missing_errors
        for name, estimate, error, low, high in mode.estimates():
            note = f"No standard error: {reasons[name]}." if name in reasons else None
            spread = {"std_error": number(error), "ci_low": number(low), "ci_high": number(high)}
            yield "parameters", {**key, "name": name, "estimate": estimate, **spread, "note": note}


def outcome_row(model: str, outcome: Outcome) -> Row:
    return "tests", {"model": model, **vars(outcome)}


def correlogram_rows(model: str, fit: Fit) -> Iterator[Row]:
    return _autocorrelation_rows(model, _correlograms(fit))


def residual_check_rows(model: str, fit: Fit) -> Iterator[Row]:
    correlograms = _correlograms(fit)
    for test, transform in (("q_ac", "residual"), ("q_hs", "squared")):
        yield from (outcome_row(model, correlograms[transform].test(test, lag)) for lag in LAGS)
    yield from _autocorrelation_rows(model, correlograms)


def _correlograms(fit: Fit) -> dict[str, Correlogram]:
    return {"residual": residual_correlogram(fit, max(LAGS)), "squared": squared_correlogram(fit, max(LAGS))}


def _autocorrelation_rows(model: str, correlograms: dict[str, Correlogram]) -> Iterator[Row]:
    for transform, found in correlograms.items():
        pairs = zip(found.values.tolist(), found.bounds.tolist(), strict=True)
        for lag, (value, bound) in enumerate(pairs, 1):
            figures = {"value": value, "bound_low": -bound, "bound_high": bound}
            yield "autocorrelations", {"model": model, "transform": transform, "lag": lag, **figures}
