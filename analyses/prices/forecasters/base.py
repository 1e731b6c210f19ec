"""What a forecaster is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ....core.forecasting.distribution import Distribution
from ...study import Study

Horizons = tuple[int, ...]


@dataclass(frozen=True)
class Prediction:
    """The law of the prepared series at one horizon, and what the row of `forecasts` says beside it."""

    law: Distribution
    notes: tuple[str, ...] = ()
    #: The effective number of draws; None where the law is exact.
    ess: float | None = None
    p_crash: float | None = None
    marst_weight: float | None = None


#: `study.sample` is the series. Raise DataError if it allows no forecast, or return nothing if the
#: forecaster does not apply to it.
Forecast = Callable[[Study, Horizons], Mapping[int, Prediction]]


def doubts(converged: Mapping[str, bool]) -> tuple[str, ...]:
    return tuple(f"The {model} fit did not converge." for model, done in converged.items() if not done)
