"""A user's forecaster, as an analysis of its own."""

from collections.abc import Iterator

from ..core.forecasting.rolling import rolling_quantiles
from ..registry.own import Own
from .forecast_columns import forecast_columns
from .study import Columns, Study


def own(forecaster: Own, study: Study) -> Iterator[Columns]:
    horizons, window = study.settings.forecast.horizons, study.settings.window
    with forecaster.running(study.settings.id) as model:
        quantiles = rolling_quantiles(forecaster, model, study.sample.values, study.origins, horizons, window)
    yield forecast_columns(study, forecaster.name, quantiles)
