"""The `mar` analysis, for a series without a trend, and the steps that it shares with `marst`."""

from collections.abc import Iterator

from ...core.forecasting.mar_forecast import Forecast
from ...core.models.mar import Mar, MarFit
from .base import Row, Study
from .forecast_rows import density_row, forecast_row
from .order import order_of, order_rows
from .rows import fit_rows, residual_check_rows, sentences


def mar(study: Study) -> Iterator[Row]:
    values, settings = study.sample.values, study.settings.marst
    fit = Mar(*order_of(Mar, values, settings)).fit(values)
    yield from order_rows("mar", Mar, values, settings, fit)
    yield from fit_rows("mar", fit)
    yield from residual_check_rows("mar", fit)
    yield from forecast_rows(study, "mar", forecasts(study, fit))


def forecasts(study: Study, fit: MarFit) -> dict[int, Forecast]:
    settings = study.settings.marst
    return {
        horizon: fit.forecast(horizon, seed=study.seed, sampler=settings.sampler)
        for horizon in settings.horizons
    }


def forecast_rows(study: Study, model: str, by_horizon: dict[int, Forecast]) -> Iterator[Row]:
    for horizon, forecast in by_horizon.items():
        yield forecast_row(
            study, model, horizon, forecast, forecast.p_crash, sentences(forecast.warnings), forecast.ess
        )
        yield density_row(study, model, horizon, forecast)
