"""Changes with GARCH-t errors: unpredictable, or with the momentum of an AR(1)."""

from ....core.forecasters.garch import PATHS, GarchFit, fit_garch
from ...study import Study
from .base import Horizons, Prediction, doubts
from .history import history


def garch_t(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    return _predictions(study, study.shared(garch_fit, False), horizons)


def ar_garch_t(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    return _predictions(study, study.shared(garch_fit, True), horizons)


def garch_fit(study: Study, momentum: bool) -> GarchFit:
    past = study.shared(history)
    with past.explaining():
        return fit_garch(past.of(study.sample.values).to_numpy(), momentum)


def _predictions(study: Study, fit: GarchFit, horizons: Horizons) -> dict[int, Prediction]:
    notes = *doubts({"GARCH-t": fit.converged}), *study.shared(history).notes
    laws = fit.forecasts(horizons, study.seed)
    return {h: Prediction(law, notes, float(PATHS) if h > 1 else None) for h, law in laws.items()}
