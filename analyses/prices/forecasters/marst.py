"""MARST, on the series less its annual cycle."""

import pandas as pd

from ....core.forecasters.fixed_prices import moving
from ....core.forecasters.steady_marst import SteadyMarst
from ....core.forecasting.mar_forecast import Forecast
from ....core.models.marst import Marst, MarstFit
from ...study import Study
from .base import Horizons, Prediction
from .history import KeptPart, history, whole_history
from .mar import forecasts, predictions
from .order import Choice, choose_order
from .seasons import annual_cycle


def marst(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    seasons, by_horizon = study.shared(annual_cycle), {h: study.shared(marst_forecast, h) for h in horizons}
    return predictions(by_horizon, seasons.ahead if seasons else None, marst_history(study).notes)


def marst_fit(study: Study) -> MarstFit:
    with marst_history(study).explaining():
        order = study.settings.marst.order or study.shared(marst_choice).selection.order
        return _family(study)(*order).fit(_values(study))


def marst_forecast(study: Study, horizon: int) -> Forecast:
    """Return the forecast of the series less its cycle."""
    return forecasts(study, study.shared(marst_fit), (horizon,))[horizon]


def marst_choice(study: Study) -> Choice:
    earlier = study.sample.year_before
    if earlier is not None:
        if _family(study) is SteadyMarst:
            earlier = earlier[moving(earlier.to_numpy(), study.sample.per_year)]
        earlier = study.shared(annual_cycle).without(earlier)
    return choose_order(_family(study), _values(study), earlier, study.settings.marst)


def marst_history(study: Study) -> KeptPart:
    return study.shared(whole_history if _family(study) is Marst else history)


def _family(study: Study) -> type[Marst]:
    """A given order, like the paper's search, gets the plain maximum of the likelihood."""
    settings = study.settings.marst
    return Marst if settings.order or settings.search == "paper" else SteadyMarst


def _values(study: Study) -> "pd.Series[float]":
    return marst_history(study).of(study.shared(annual_cycle).adjusted)
