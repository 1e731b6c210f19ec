"""Asking a user's forecaster for a run of origins, refitted on its calendar, and checking its answers."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...calendars.periods import Calendar, to_days
from ...registry.own import LookAheadError, Own, OwnForecasterError
from ...registry.protocol import Forecaster, Request
from ..errors import TooShortError
from .scores import PERCENTILES, Array

FEWEST_TO_TRAIN = 10
#: Two forecasts that differ by less than this share of their range are the same.
_ROUNDING = 1e-9


def rolling_quantiles(
    own: Own,
    model: Forecaster,
    y: "pd.Series[float]",
    origins: NDArray[np.int64],
    horizons: tuple[int, ...],
    window: int | None,
) -> Array:
    """Return the percentiles by origin, horizon and level."""
    trained_to = origins + 1
    if own.refit != "always":
        periods = Calendar.named(own.refit).period(to_days(y.index))
        trained_to = np.searchsorted(periods, periods[origins])
    if trained_to[0] < FEWEST_TO_TRAIN:
        raise TooShortError(f"{own.name}, with refit = {own.refit!r},", FEWEST_TO_TRAIN, int(trained_to[0]))

    def ask(run: NDArray[np.int64], end: int) -> Array:
        first = max(end - (window or end), 0)
        seen, training = y.iloc[first : run[-1] + 1].copy(), y.iloc[first:end].copy()
        return _answer(own.name, model, Request(seen, training, run - first, horizons, PERCENTILES.copy()))

    answers = []
    for end in np.unique(trained_to).tolist():
        run = origins[trained_to == end]
        answers.append(ask(run, end))
        if len(run) > 1 and np.abs(ask(run[:1], end)[0] - answers[-1][0]).max() > _ROUNDING * np.ptp(
            answers[-1][0]
        ):
            raise LookAheadError(
                f"the forecast of {own.name} from {y.index[run[0]].date()} changes when later observations "
                "are present; use nothing after each origin, and seed any draws for each origin"
            )
    return np.concatenate(answers)


def _answer(name: str, model: Forecaster, request: Request) -> Array:
    quantiles = np.asarray(model.forecast(request), dtype=np.float64)
    shape = len(request.origins), len(request.horizons), len(request.levels)
    if shape not in (quantiles.shape, (1, *quantiles.shape)):
        raise OwnForecasterError(
            f"{name} must return an array of origins, horizons and levels, {shape}, not {quantiles.shape}"
        )
    if not np.isfinite(quantiles).all() or (np.diff(quantiles) < 0).any():
        raise OwnForecasterError(f"the quantiles of {name} must be finite, and rise with their levels")
    return quantiles.reshape(shape)
