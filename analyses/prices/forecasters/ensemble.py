"""The ensemble, built on the MARST fit that the series has anyway."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ....calendars.periods import to_day
from ....core.compiling.jit import Matrix, Vector
from ....core.forecasters.ensemble import Ensemble, EnsembleFit, MarstAhead, assemble
from ....core.forecasters.forecast import QuantileForecast
from ....core.forecasters.score_driven.model import ScoreDrivenFit
from ....core.forecasters.score_driven.priors import Behaviour
from ....core.forecasting.scores import PERCENTILES
from ....core.models.marst import MarstFit
from ...study import Study
from .base import Horizons, Prediction, doubts
from .futures import Futures, futures
from .jump_note import jump_note
from .marst import marst_fit, marst_forecast
from .seasons import annual_cycle
from .walks import prepared_closes


def ensemble(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    fit = study.shared(ensemble_fit, horizons)
    jump, notes = tuple(jump_note(study, fit.score_driven._likelihood.jumps)), fit_notes(study, fit)
    by_horizon = {h: fit.forecast(h, seed=study.seed) for h in horizons}
    if curve := _futures(study):
        by_horizon = {h: _moved(study, one, curve.lean) for h, one in by_horizon.items()}
        notes += tuple(filter(None, curve.notes))
    return {
        h: Prediction(one, (*jump, *one.warnings, *notes), one.ess, marst_weight=one.marst_weight)
        for h, one in by_horizon.items()
    }


def curve_alone(study: Study) -> Iterator[QuantileForecast]:
    """Yield the ensemble's range around the futures curve itself, at each horizon that a contract reaches."""
    if curve := _futures(study):
        horizons = study.settings.forecast.horizons
        fit = study.shared(ensemble_fit, horizons)
        moved = (_moved(study, fit.forecast(h, seed=study.seed), curve.gap) for h in horizons)
        yield from (one for one in moved if np.isfinite(one.points).all())


def _futures(study: Study) -> Futures | None:
    closes = study.shared(prepared_closes)
    last = study.sample.last_value if closes is None else closes[-1]
    return futures(study, np.array([0]), study, np.array([last]))


def _moved(
    study: Study, forecast: QuantileForecast, shift: Callable[[Matrix, int, int], Vector]
) -> QuantileForecast:
    start, end = (to_day(study.sample.target_date(forecast.horizon - back)) for back in (1, 0))
    step = shift(forecast.quantile(PERCENTILES)[None], start, end)
    return replace(forecast, points=forecast.points + step)


def fit_notes(study: Study, fit: EnsembleFit) -> tuple[str, ...]:
    of_leaders = (lead.note for lead in study.leads if lead.note)
    return *doubts({"score-driven": fit.score_driven.converged}), *of_leaders


def ensemble_fit(study: Study, horizons: Horizons) -> EnsembleFit:
    settings, closes = study.settings, study.shared(prepared_closes)

    def marst(main: ScoreDrivenFit) -> tuple[MarstFit | None, MarstAhead]:
        if main._likelihood.jumps.recent:
            return None, None
        fit, cycle = study.shared(marst_fit), study.shared(annual_cycle)
        # A MARST that allows no forecast says so now, and is left out.
        for horizon in {1, *horizons}:
            study.shared(marst_forecast, horizon)
        return fit, lambda horizon: (study.shared(marst_forecast, horizon), cycle.ahead(horizon))

    model = Ensemble(_behaviour(study), settings.seasons is not False)
    leaders = {lead.name: lead.moves for lead in study.leads if lead.moves is not None}
    return assemble(model, study.sample.values, closes, leaders, marst)


def _behaviour(study: Study) -> Behaviour:
    """The shorter falls were measured on commodities in logs, and would flatter a share or a currency."""
    if study.settings.kind == "commodity":
        return "commodity" if study.sample.transform == "log" else "price"
    return "asset" if study.settings.is_price or study.sample.target == "return" else "level"
