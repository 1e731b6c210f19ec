"""The forecasts that expect no change: from the last value, or from the last observation within it."""

import numpy as np

from ....core.compiling.jit import Vector
from ....core.forecasters import baselines
from ...study import Study
from .base import Horizons, Prediction, doubts
from .history import history


def random_walk(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    past = study.shared(history)
    values = np.asarray(past.of(study.sample.values))
    return {h: Prediction(baselines.random_walk(values, h), past.notes) for h in horizons}


def last_price(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    if (closes := study.shared(prepared_closes)) is None:
        return {}
    past, sample = study.shared(history), study.sample
    with past.explaining():
        averages = np.asarray(past.of(sample.values))
        laws, converged = baselines.last_price(averages, closes[past.kept], sample.averaged_over, horizons)
    return {h: Prediction(law, (*doubts({"GARCH-t": converged}), *past.notes)) for h, law in laws.items()}


def prepared_closes(study: Study) -> Vector | None:
    """Return each period's last observation on the prepared scale, if the values are averages."""
    sample = study.sample
    if sample.closes is None or sample.averaged_over < 2:
        return None
    closes = sample.to_prepared(sample.closes)
    # A last observation that has no log, like WTI's on a day of 2020, is no place to start from.
    return np.where(np.isfinite(closes), closes, sample.values.to_numpy())
