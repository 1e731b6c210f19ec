"""The `marst` analysis: order, fit, residual checks, trend and bubble, forecasts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.estimation.fit import CLOSE_MODES
from ...core.forecasting.mar_forecast import Forecast
from ..study import Row, Study
from .forecast_rows import forecast_rows
from .forecasters.marst import marst_choice, marst_forecast, marst_history
from .forecasters.marst import marst_fit as marst_fit
from .forecasters.seasons import annual_cycle
from .mar import model_rows


def marst(study: Study) -> Iterator[Row]:
    yield from model_rows(study, "marst", study.shared(marst_fit), marst_choice)
    yield "components", dict(study.shared(marst_reading))
    yield "decomposition", _decomposition(study)
    yield from forecast_rows(study, "marst")


def marst_forecasts(study: Study) -> dict[int, Forecast]:
    return {horizon: study.shared(marst_forecast, horizon) for horizon in study.settings.forecast.horizons}


def marst_reading(study: Study) -> dict[str, Any]:
    """Return the row of `components`."""
    fit = study.shared(marst_fit)
    reading, rivals = fit.reading, fit.modes[1:]
    value, bubble = study.sample.last_value, float(fit.bubble.to_numpy()[-1])
    seasons = study.shared(annual_cycle)
    cycle = float(seasons.values[-1])
    close = [rival for rival in rivals if fit.loglik - rival.loglik < CLOSE_MODES]
    return {
        "date": study.sample.last_date,
        "value": value,
        "trend": value - cycle - bubble,
        "cycle": cycle if seasons else None,
        "bubble": bubble,
        "gain": float(fit.params["alpha"]),
        "noncausal": reading.noncausal,
        "threshold": reading.threshold,
        "active": reading.active,
        "rival_gap": fit.loglik - rivals[0].loglik if rivals else None,
        "contested": any(rival.reading.active != reading.active for rival in close),
    }


def _decomposition(study: Study) -> dict[str, Any]:
    sample, fit, kept = study.sample, study.shared(marst_fit), marst_history(study).kept
    seasons = study.shared(annual_cycle)
    values, cycle, bubble = sample.values.to_numpy()[kept], seasons.values[kept], fit.bubble
    return {
        "date": sample.days[kept].astype("datetime64[D]"),
        "value": values,
        "trend": values - cycle - bubble.to_numpy(),
        "cycle": cycle if seasons else np.full(len(values), np.nan),
        "bubble": bubble.to_numpy(),
        "residual": fit.residuals.reindex(bubble.index).to_numpy(),
    }
