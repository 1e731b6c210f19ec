"""The `marst` analysis: order, fit, residual checks, trend and bubble, forecasts."""

from collections.abc import Iterator
from typing import Any

from ...core.estimation.fit import CLOSE_MODES
from ...core.forecasting.mar_forecast import Forecast
from ...core.models.marst import Marst, MarstFit
from ..prepare.sample import Sample
from .base import Row, Study
from .mar import forecast_rows, forecasts
from .order import order_of, order_rows
from .rows import fit_rows, residual_check_rows


def marst(study: Study) -> Iterator[Row]:
    fit = study.shared(marst_fit)
    yield from order_rows("marst", Marst, study.sample.values, study.settings.marst, fit)
    yield from fit_rows("marst", fit)
    yield from residual_check_rows("marst", fit)
    yield "components", dict(study.shared(marst_reading))
    yield "decomposition", _decomposition(study.sample, fit)
    yield from forecast_rows(study, "marst", study.shared(marst_forecasts))


def marst_fit(study: Study) -> MarstFit:
    values = study.sample.values
    return Marst(*order_of(Marst, values, study.settings.marst)).fit(values)


def marst_forecasts(study: Study) -> dict[int, Forecast]:
    return forecasts(study, study.shared(marst_fit))


def marst_reading(study: Study) -> dict[str, Any]:
    """Return the row of `components`."""
    fit = study.shared(marst_fit)
    reading, rivals = fit.reading, fit.modes[1:]
    value, bubble = study.sample.last_value, float(fit.bubble.to_numpy()[-1])
    close = [rival for rival in rivals if fit.loglik - rival.loglik < CLOSE_MODES]
    return {
        "date": study.sample.last_date,
        "value": value,
        "trend": value - bubble,
        "bubble": bubble,
        "noncausal": reading.noncausal,
        "threshold": reading.threshold,
        "active": reading.active,
        "rival_gap": fit.loglik - rivals[0].loglik if rivals else None,
        "contested": any(rival.reading.active != reading.active for rival in close),
    }


def _decomposition(sample: Sample, fit: MarstFit) -> dict[str, Any]:
    values, bubble = sample.values.to_numpy(), fit.bubble.to_numpy()
    residuals = fit.residuals.reindex(sample.values.index).to_numpy()
    columns = {"value": values, "trend": values - bubble, "bubble": bubble, "residual": residuals}
    return {"date": sample.days.astype("datetime64[D]"), **columns}
