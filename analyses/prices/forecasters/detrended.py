"""MAR after a fixed trend was taken out, the alternatives in MARST's paper."""

from ....core.forecasters.baselines import Trend, hp_trend, polynomial_trend
from ....core.models.mar import Mar
from ...study import Study
from .base import Horizons, Prediction, doubts
from .mar import forecasts, predictions
from .marst import marst_fit


def mar_poly(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    return _detrended(study, horizons, polynomial_trend(study.sample.values.to_numpy()))


def mar_hp(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    per_year = max(round(study.sample.per_year), 1)
    return _detrended(study, horizons, hp_trend(study.sample.values.to_numpy(), per_year))


def _detrended(study: Study, horizons: Horizons, trend: Trend) -> dict[int, Prediction]:
    # With MARST's own order, the two differ only in how they treat the trend.
    marst = study.shared(marst_fit)
    fit = Mar(len(marst.phi), len(marst.psi)).fit(study.sample.values - trend.values)
    return predictions(forecasts(study, fit, horizons), trend.ahead, doubts({"MAR": fit.converged}))
