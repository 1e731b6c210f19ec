"""Turn the forecasts from a run of origins into columns of `forecasts`, on the series' own scale."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..core.errors import TooShortError
from ..core.forecasting.scores import PERCENTILES, Array, pit
from .periods import period_names, statistic
from .study import Columns, Study

NAMED_PERCENTILES = (5, 25, 50, 75, 95)
OVERFLOW = "The tails are so heavy that the quantiles overflow on the series' own scale."
#: A series with more values than this at or below 0 has no meaningful fall in percent.
MOST_NOT_POSITIVE = 0.01
#: A return, or a height above an arbitrary datum, can't be a share lower.
CAN_FALL = frozenset({"commodity", "price", "volume"})


def forecast_columns(study: Study, model: str, prepared: Array) -> Columns:
    """`prepared` holds the percentiles of the prepared series by origin, configured horizon and level."""
    sample, settings, origins = study.sample, study.settings, study.origins
    horizons, levels = settings.forecast.horizons, sample.levels.to_numpy()
    if origins[0] <= horizons[-1]:
        raise TooShortError(f"a forecast {horizons[-1]} steps ahead", horizons[-1] + 2, int(origins[0]) + 1)
    at = np.repeat(np.arange(len(origins)), len(horizons))
    quantiles, start = sample.to_level(prepared).reshape(len(at), -1), levels[origins][at]
    if sample.target == "return":
        quantiles, start = quantiles - start[:, None], np.zeros(len(at))
    newest = start if sample.closes is None else sample.closes[origins][at]
    band = np.column_stack([_trailing(levels, h, settings.window)[origins] for h in horizons]).ravel()
    targets = np.column_stack([sample.calendar.targets(sample.days, study.days, h) for h in horizons])
    positive = (np.cumsum(levels <= 0)[origins] <= MOST_NOT_POSITIVE * (origins + 1))[at] & (start > 0)
    fall = np.where(positive & (settings.kind in CAN_FALL), settings.forecast.fall, np.nan)
    return "forecasts", {
        "at": at,
        "model": model,
        "target": sample.target,
        "origin": study.days[at].astype("M8[D]"),
        "horizon": np.tile(horizons, len(origins)),
        "target_date": targets.ravel().astype("M8[D]"),
        "period": period_names(sample.frequency, targets.ravel()),
        "statistic": statistic(study),
        **quantile_columns(quantiles, start, newest, band, fall),
    }


def quantile_columns(
    quantiles: Array, start: Array, newest: Array, band: Array, fall: Array
) -> dict[str, Any]:
    """Return the columns that follow from percentiles on the series' own scale, a row for each forecast."""
    finite = np.asarray(np.isfinite(quantiles).all(axis=1))
    quantiles = np.where(finite[:, None], quantiles, np.nan)
    down, not_up = pit(quantiles, start - band), pit(quantiles, start + band)
    offsets = np.arange(len(quantiles) + 1) * len(PERCENTILES)
    return {
        "origin_value": start,
        "last_value": newest,
        "band": band,
        "quantiles": pa.ListArray.from_arrays(offsets, quantiles.ravel(), mask=pa.array(~finite)),
        **{f"q{percent:02}": quantiles[:, percent - 1] for percent in NAMED_PERCENTILES},
        "p_down": down,
        "p_flat": not_up - down,
        "p_up": 1 - not_up,
        "fall": fall,
        "p_fall": pit(quantiles, (1 - fall) * start),
        "p_fall_from_last": pit(quantiles, (1 - fall) * np.where(newest > 0, newest, np.nan)),
        "note": pa.array([OVERFLOW, None]).take(finite.astype(np.int8)),
    }


def _trailing(levels: Array, horizon: int, window: int | None) -> Array:
    """Return at each date the standard deviation of the window's changes over the horizon."""
    changes = pd.Series(levels).diff(horizon)
    return (changes.rolling(max(window - horizon, 2), 2) if window else changes.expanding(2)).std().to_numpy()
