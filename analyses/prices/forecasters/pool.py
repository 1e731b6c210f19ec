"""The mixture of MARST and GARCH-t."""

from ....core.forecasters.baselines import log_score_lead, pool_weight
from ....core.forecasting.simple_distributions import Mixture
from ...study import Study
from .base import Horizons, Prediction, doubts
from .garch import garch_fit, garch_t
from .marst import marst, marst_fit


def pool(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    fit = study.shared(marst_fit)
    weight = pool_weight(log_score_lead(fit, study.shared(garch_fit, False)))
    predictions = {}
    for horizon, first in study.shared(marst, horizons).items():
        second = study.shared(garch_t, horizons)[horizon]
        notes = tuple(dict.fromkeys([*doubts({"MARST": fit.converged}), *second.notes, *first.notes]))
        ess = min(filter(None, (first.ess, second.ess)), default=None)
        predictions[horizon] = Prediction(
            Mixture(first.law, second.law, weight), notes, ess, marst_weight=weight
        )
    return predictions
