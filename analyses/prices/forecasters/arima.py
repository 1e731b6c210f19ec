"""A Gaussian ARIMA(2,1,2) with drift."""

import numpy as np

from ....core.forecasters import baselines
from ...study import Study
from .base import Horizons, Prediction, doubts
from .history import history


def arima(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    past = study.shared(history)
    with past.explaining():
        laws, converged = baselines.arima(np.asarray(past.of(study.sample.values)), horizons)
    return {h: Prediction(law, (*doubts({"ARIMA": converged}), *past.notes)) for h, law in laws.items()}
