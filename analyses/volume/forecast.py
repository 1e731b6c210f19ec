"""The `ensemble` analysis of daily volume: its own forecast, and those of its two rivals."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...calendars.periods import Days, to_date, to_day
from ...core.errors import DataError
from ...core.forecasters.quantile_law import LEVELS, QuantileLaw
from ...core.forecasting.scores import Array
from ...core.volume import rivals
from ...core.volume.averages import trailing_max
from ...core.volume.days import Announced
from ...core.volume.refits import MIN_OBSERVATIONS, LogVolumes
from ...core.volume.regression import with_tails
from ...core.volume.rolling import roll
from ..forecast_columns import forecast_columns
from ..periods import period_names
from ..study import Columns, Study
from .exchange import Exchange, exchange_days

RIVALS = {"har": rivals.har, "five_day_mean": rivals.five_day_mean}

UNMOVED = f"No forecast: the volume has been the same for {MIN_OBSERVATIONS} days."
TOO_YOUNG = "No forecast: the history is too short for this model's range at this horizon."
SPLIT = "The price shows a split on this day, so earlier volumes count in the new shares."
NO_LEADERS = "Leaders play no part in the forecast of daily volume."


def ensemble(study: Study) -> Iterator[Columns]:
    history, exchange, horizons = _history(study), _exchange(study), study.settings.forecast.horizons
    listed = np.array([to_day(day) for day in study.settings.volume.dates], np.int64)
    known = () if exchange is None else (exchange.half_days, exchange.closed, exchange.covers)
    outlooks = roll(history, study.origins, horizons, Announced(listed, *known)).values()
    ours, targets, kinds, origin_kinds = (
        np.stack([getattr(outlook, name) for outlook in outlooks], axis=1)
        for name in ("percentiles", "target_days", "special", "origin_special")
    )
    shared = {
        "target_date": targets.ravel().astype("M8[D]"),
        "period": period_names("daily", targets.ravel()),
        "target_kind": pa.array(kinds.ravel(), pa.string()),
        "origin_kind": pa.array(origin_kinds.ravel(), pa.string()),
    }
    unmoved = (trailing_max(history.y, MIN_OBSERVATIONS) == -trailing_max(-history.y, MIN_OBSERVATIONS))[
        study.origins
    ]
    notes = _notes(study, exchange, targets, origin_kinds)
    yield _columns(study, "ensemble", ours, unmoved, shared, notes)
    if not unmoved[-1]:
        yield _densities(study, ours[-1])
    for name, rival in RIVALS.items():
        theirs = np.stack(list(rival(history, study.origins, horizons).values()), axis=1)
        yield _columns(study, name, theirs, unmoved, shared, np.full(targets.shape, None))


def _history(study: Study) -> LogVolumes:
    sample = study.sample
    levels = sample.levels.to_numpy()
    if (levels <= 0).any():
        first = int(np.argmax(levels <= 0))
        raise DataError(f"a volume must be positive, but {to_date(sample.days[first])} is {levels[first]:g}")
    return LogVolumes(sample.days, np.log(levels), study.splits)


def _exchange(study: Study) -> Exchange | None:
    if (code := study.settings.volume.exchange) is None:
        return None
    return exchange_days(code, to_date(study.sample.days[0]).year, study.sample.last_date.year + 1)


def _notes(
    study: Study, exchange: Exchange | None, targets: Days, origin_kinds: NDArray[np.object_]
) -> NDArray[np.object_]:
    def note(target: int, kind: str | None) -> str | None:
        parts = (kind == "split" and SPLIT, exchange and exchange.note(target), leaders and NO_LEADERS)
        return " ".join(part for part in parts if part) or None

    leaders = bool(study.settings.leaders)
    return np.asarray(np.frompyfunc(note, 2, 1)(targets, origin_kinds))


def _columns(
    study: Study,
    model: str,
    logs: Array,
    unmoved: NDArray[np.bool_],
    shared: dict[str, Any],
    notes: NDArray[np.object_],
) -> Columns:
    """`logs` are percentiles by origin and horizon."""
    notes = np.where(unmoved[:, None], UNMOVED, np.where(np.isnan(logs[..., 0]), TOO_YOUNG, notes))
    logs = np.where(unmoved[:, None, None], np.nan, logs)
    table, columns = forecast_columns(study, model, logs if study.sample.transform == "log" else np.exp(logs))
    return table, columns | shared | {"note": pa.array(notes.ravel(), pa.string())}


def _densities(study: Study, logs: Array) -> Columns:
    """The last origin's densities, at its percentiles."""
    heights = np.array([QuantileLaw(with_tails(points, LEVELS)).pdf(points) for points in logs])
    return "forecast_densities", {
        "at": np.full(len(logs), len(study.origins) - 1),
        "model": "ensemble",
        "horizon": np.array(study.settings.forecast.horizons),
        "value": np.exp(logs).tolist(),
        "density": (heights / np.exp(logs)).tolist(),
    }
