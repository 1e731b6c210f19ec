"""The `baselines` analysis: what simpler models forecast, in the same table as MARST."""

from collections.abc import Callable, Iterator

import numpy as np

from ...core.errors import DataError
from ...core.forecasters import baselines as simple
from ...core.forecasters.garch import PATHS, GarchFit, fit_garch
from ...core.forecasting.distribution import Distribution
from ...core.forecasting.simple_distributions import Mixture, Shifted
from ...core.models.mar import Mar
from .base import Row, Study
from .forecast_rows import forecast_row
from .mar import forecasts
from .marst import marst_fit, marst_forecasts
from .rows import sentences

DAYS_PER_YEAR = 365.25


def baselines(study: Study) -> Iterator[Row]:
    """Yield the forecasts of every baseline that can be fitted, and then raise for the first that can't."""
    refusals = []
    for name in dict.fromkeys(study.settings.marst.baselines):
        try:
            yield from _BASELINES[name](study)
        except DataError as error:
            refusals.append(error)
    if refusals:
        raise refusals[0]


def _random_walk(study: Study) -> Iterator[Row]:
    for horizon in study.settings.marst.horizons:
        law = simple.random_walk(study.sample.values.to_numpy(), horizon)
        yield forecast_row(study, "random_walk", horizon, law)


def _garch_t(study: Study) -> Iterator[Row]:
    note = sentences(_doubts({"GARCH-t": study.shared(_garch_fit).converged}))
    for horizon, law in study.shared(_garch_forecasts).items():
        yield forecast_row(study, "garch_t", horizon, law, note=note, ess=_garch_ess(horizon))


def _pool(study: Study) -> Iterator[Row]:
    marst, garch = study.shared(marst_fit), study.shared(_garch_fit)
    weight = simple.pool_weight(simple.log_score_lead(marst, garch))
    doubts = _doubts({"MARST": marst.converged, "GARCH-t": garch.converged})
    for horizon, forecast in study.shared(marst_forecasts).items():
        law = Mixture(forecast, study.shared(_garch_forecasts)[horizon], weight)
        note = sentences([*doubts, *forecast.warnings])
        ess = min(filter(None, (forecast.ess, _garch_ess(horizon))), default=None)
        table, row = forecast_row(study, "pool", horizon, law, note=note, ess=ess)
        yield table, row | {"marst_weight": weight}


def _arima(study: Study) -> Iterator[Row]:
    laws, converged = simple.arima(study.sample.values.to_numpy(), study.settings.marst.horizons)
    for horizon, law in laws.items():
        yield forecast_row(study, "arima", horizon, law, note=sentences(_doubts({"ARIMA": converged})))


def _mar_poly(study: Study) -> Iterator[Row]:
    return _detrended(study, "mar_poly", simple.polynomial_trend(study.sample.values.to_numpy()))


def _mar_hp(study: Study) -> Iterator[Row]:
    step = float(np.mean(np.diff(study.sample.days)))
    per_year = max(round(DAYS_PER_YEAR / step), 1)
    return _detrended(study, "mar_hp", simple.hp_trend(study.sample.values.to_numpy(), per_year))


def _detrended(study: Study, model: str, trend: simple.Trend) -> Iterator[Row]:
    # With MARST's own order, the two differ only in how they treat the trend.
    marst = study.shared(marst_fit)
    fit = Mar(len(marst.phi), len(marst.psi)).fit(study.sample.values - trend.values)
    for horizon, forecast in forecasts(study, fit).items():
        note = sentences([*_doubts({"MAR": fit.converged}), *forecast.warnings])
        law = Shifted(forecast, trend.ahead(horizon))
        yield forecast_row(study, model, horizon, law, forecast.p_crash, note, forecast.ess)


def _garch_fit(study: Study) -> GarchFit:
    return fit_garch(study.sample.values)


def _garch_forecasts(study: Study) -> dict[int, Distribution]:
    return study.shared(_garch_fit).forecasts(study.settings.marst.horizons, study.seed)


def _garch_ess(horizon: int) -> float | None:
    return float(PATHS) if horizon > 1 else None


def _doubts(converged: dict[str, bool]) -> list[str]:
    return [f"The {model} fit did not converge." for model, done in converged.items() if not done]


_BASELINES: dict[str, Callable[[Study], Iterator[Row]]] = {
    "random_walk": _random_walk,
    "garch_t": _garch_t,
    "pool": _pool,
    "arima": _arima,
    "mar_poly": _mar_poly,
    "mar_hp": _mar_hp,
}
