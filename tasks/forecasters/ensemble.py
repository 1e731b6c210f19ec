"""The ensemble, built on the MARST fit that the series has anyway."""

from ...core.forecasters.ensemble import Ensemble, EnsembleFit, MarstAhead, assemble
from ...core.models.marst import MarstFit
from ..study import Study
from .base import Horizons, Prediction, doubts
from .marst import marst_fit, marst_forecast
from .seasons import annual_cycle
from .walks import prepared_closes


def ensemble(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    fit = study.shared(ensemble_fit, horizons)
    notes = doubts({"score-driven": fit.score_driven.converged})
    notes += tuple(lead.note for lead in study.leads if lead.note)
    by_horizon = {h: fit.forecast(h, seed=study.seed) for h in horizons}
    return {
        h: Prediction(one, (*notes, *one.warnings), one.ess, marst_weight=one.marst_weight)
        for h, one in by_horizon.items()
    }


def ensemble_fit(study: Study, horizons: Horizons) -> EnsembleFit:
    settings, closes = study.settings, study.shared(prepared_closes)

    def marst(_: object) -> tuple[MarstFit, MarstAhead]:
        fit, cycle = study.shared(marst_fit), study.shared(annual_cycle)
        return fit, {h: (study.shared(marst_forecast, h), cycle.ahead(h)) for h in {1, *horizons}}

    model = Ensemble("price" if settings.is_price else "level", settings.seasons is not False)
    leaders = {lead.name: lead.moves for lead in study.leads if lead.moves is not None}
    return assemble(model, study.sample.values, closes, leaders, marst)
