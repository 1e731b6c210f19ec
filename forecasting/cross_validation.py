"""A backfill of one series in memory: the pipeline's own jobs, scored as the store would score them."""

import warnings
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..calendars.cut_short import short_period
from ..calendars.periods import to_days
from ..config import ConfigError, SeriesConfig, series_config
from ..config.forecast import LONGEST_TIME_LIMIT
from ..core.dates import as_dates, require_rising_dates
from ..core.errors import DataError
from ..registry.forecasters import BASELINES, NAMES
from ..registry.hosts import Hosts
from ..registry.own import Own
from ..registry.protocol import Forecaster
from ..tasks.ingest.vintages import Vintages
from ..tasks.plan.grouping import jobs_for
from ..tasks.prepare import analysis_dates
from ..tasks.run.analyse import STATUS
from ..tasks.run.methods import own_method
from ..tasks.run.subject import Subject
from ..tasks.scoring.known import EVENTUALLY, Known
from ..tasks.scoring.quantiles import quantile_scores

_COLUMNS = ["model", "origin", "horizon", "target", "target_date", "q05", "q25", "q50", "q75", "q95", "note"]


def cross_validate(
    y: "pd.Series[float]",
    model: Forecaster | str = "ensemble",
    *,
    kind: str = "commodity",
    start: date | str | None = None,
    every: int = 1,
    horizons: Sequence[int] | None = None,
    rivals: Sequence[str] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Forecast from each date of a series with only what came before, and score the forecasts.

    Args:
        y: The observations on their own scale, with dates, oldest first.
        model: The name of one of Foreshock's models, or a `Forecaster`, which gets the name of its class.
        kind: The kind of series, as in the configuration.
        start: The first origin. By default, the middle of the series.
        every: Take only every so many origins.
        horizons: How many observations ahead. By default 1, 3 and 6.
        rivals: The names of the models to score beside it. By default, those of `forecast.baselines`.
        **settings: Other keys of a `[[series]]` entry, such as `frequency` or `window`. With `time_limit`, in
            seconds, a copy of your own `model` runs in another process, as in the monitor.

    Returns:
        A row for each model, origin and horizon, with the `target`, its `target_date`, the quantiles `q05` to
        `q95`, a `note`, and the `outcome`, `crps` and `pit`, which are NaN until the outcome is known.

    Raises:
        ConfigError: A name or a setting is wrong.
        DataError: The model made no forecast at all. Failures on some dates only give a warning.

    Example:
        >>> from arch.data import crude
        >>> from foreshock.forecasting import cross_validate
        >>> table = cross_validate(crude.load()["Brent"], "garch_t", start="2018", rivals=["random_walk"])
        >>> table.groupby(["model", "horizon"])["crps"].mean().shape
        (6,)
    """
    if every < 1:
        raise ConfigError(f"every must be at least 1, not {every}")
    time_limit = settings.pop("time_limit", None)
    if time_limit is not None and not 0 < time_limit <= LONGEST_TIME_LIMIT:
        raise ConfigError(f"time_limit must be above 0 and at most {LONGEST_TIME_LIMIT}, not {time_limit}")
    vintages, name = _vintages(y), model if isinstance(model, str) else type(model).__name__
    series = _settings(kind, [model] if isinstance(model, str) else [], rivals, horizons, settings)
    observations, subject = vintages.newest(), Subject(series, vintages)
    first = pd.Timestamp(start or observations.index[len(observations) // 2]).date()
    dates = analysis_dates(observations, series, first, EVENTUALLY)[::every]
    if not dates:
        raise DataError(f"the series has no observation from {first} on")
    with Hosts():
        methods = tuple(method for method in subject.methods(EVENTUALLY) if not method.renews)
        if not isinstance(model, str):
            methods += (own_method(Own(name, time_limit=time_limit, given=model).described()),)
        jobs = jobs_for(subject, dict.fromkeys(methods, dates))
        rows = [row for job in jobs for outcome in job.run() for row in outcome.all_rows()]
    forecasts = pd.DataFrame(
        [row for table, row in rows if table == "forecasts"], columns=[*_COLUMNS, "quantiles"]
    )
    setbacks = [row for table, row in rows if table == STATUS and row["status"] != "ok"]
    if name not in set(forecasts["model"]):
        reason = setbacks[-1]["message"] if setbacks else "it does not apply to this series"
        raise DataError(f"{name} made no forecast: {reason}")
    for analysis in dict.fromkeys(row["analysis"] for row in setbacks):
        messages = [row["message"] for row in setbacks if row["analysis"] == analysis]
        warnings.warn(f"{analysis} failed on {len(messages)} of the dates: {messages[-1]}", stacklevel=2)
    return _scored(forecasts, Known(observations, series))


def _vintages(y: "pd.Series[float]") -> Vintages:
    require_rising_dates(y.index)
    if (dates := as_dates(y.index)) is None or not len(y):
        raise DataError("the series needs dates as its index")
    days = to_days(dates)
    if (np.diff(days) == 0).any():
        raise DataError("the series has several values on one day; keep one for each date")
    values = np.asarray(y, dtype=np.float64)
    if period := short_period(days[~np.isnan(values)]):
        warnings.warn(period.note, stacklevel=3)
        whole = days < period.days[0]
        days, values = days[whole], values[whole]
    return Vintages(days, days, np.zeros_like(days), values)


def _settings(
    kind: str,
    models: list[str],
    rivals: Sequence[str] | None,
    horizons: Sequence[int] | None,
    keys: dict[str, Any],
) -> SeriesConfig:
    def with_keys(**more: Any) -> SeriesConfig:
        return series_config(id="y", kind=kind, source={"type": "file", "path": "y"}, **keys | more)

    names = [*models, *(with_keys().forecast.baselines if rivals is None else rivals)]
    if unknown := [name for name in names if name not in NAMES]:
        raise ConfigError(f"there is no model {unknown[0]!r}; choose from {', '.join(NAMES)}")
    baselines = [name for name in names if name in BASELINES]
    forecast = (
        keys.get("forecast", {}) | {"baselines": baselines} | ({"horizons": horizons} if horizons else {})
    )
    return with_keys(
        analyses=["baselines" if name in BASELINES else name for name in names], forecast=forecast
    )


def _scored(forecasts: pd.DataFrame, known: Known) -> pd.DataFrame:
    forecasts = forecasts.astype({"origin": "M8[us]", "target_date": "M8[us]"})
    origins, outcome = to_days(pd.Index(forecasts["origin"])), np.full(len(forecasts), np.nan)
    for target, horizon in set(zip(forecasts["target"], forecasts["horizon"], strict=True)):
        rows = ((forecasts["target"] == target) & (forecasts["horizon"] == horizon)).to_numpy()
        if found := known.outcomes(target, horizon, origins[rows]):
            outcome[rows] = pd.Series(found["outcome"], found["origin"].astype(np.int64)).reindex(
                origins[rows]
            )
    quantiles = pa.array(forecasts.pop("quantiles"), pa.list_(pa.float64()), from_pandas=True)
    scores = quantile_scores(pa.chunked_array([quantiles]), outcome)
    scored = forecasts.assign(outcome=outcome, crps=scores["crps"], pit=scores["pit"])
    return scored.sort_values(["model", "origin", "horizon"], ignore_index=True)
