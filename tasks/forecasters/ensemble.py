"""The ensemble, built on the MARST fit that the series has anyway."""

from ...core.errors import DataError
from ...core.forecasters.ensemble import EnsembleFit, without_marst
from ...core.forecasters.score_driven.model import ScoreDriven, ScoreDrivenFit
from ...core.forecasting.mar_forecast import Forecast
from ..study import Study
from .base import Horizons, Prediction, doubts
from .marst import marst_fit, marst_forecast
from .seasons import annual_cycle
from .walks import prepared_closes


def ensemble(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    main = study.shared(score_driven_fit)

    def marst_ahead(horizon: int, seed: int) -> tuple[Forecast, float]:
        return study.shared(marst_forecast, horizon), study.shared(annual_cycle).ahead(horizon)

    try:
        fit = EnsembleFit(main, study.shared(marst_fit), _marst_ahead=marst_ahead)
    except DataError as error:
        fit = without_marst(main, error)
    notes = *doubts({"score-driven": main.converged}), *(lead.note for lead in study.leads if lead.note)
    by_horizon = {h: fit.forecast(h, seed=study.seed) for h in horizons}
    return {
        h: Prediction(one, (*notes, *one.warnings), one.ess, marst_weight=one.marst_weight)
        for h, one in by_horizon.items()
    }


def score_driven_fit(study: Study) -> ScoreDrivenFit:
    settings = study.settings
    model = ScoreDriven("price" if settings.kind == "commodity" else "level", settings.seasons is not False)
    leaders = {lead.name: lead.moves for lead in study.leads if lead.moves is not None}
    return model.fit(study.sample.values, closes=study.shared(prepared_closes), x=leaders)
