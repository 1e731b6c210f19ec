"""The analysis `renewed_ensemble`: the ensemble's forecast again at each observation within a period."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from ...calendars.periods import to_date
from ...core.compiling.jit import Matrix
from ...core.errors import DataError
from ..forecast_columns import OVERFLOW, quantile_columns
from ..periods import period_names, statistic
from ..rows import sentences, seven_digits
from ..study import Columns, Study
from .forecast_rows import target_of
from .renewal import Renewal, renewals
from .renewal_notes import doubts, reason_to_withhold


def renewed_ensemble(study: Study) -> Iterator[Columns]:
    periods = study.periods[0].study
    if periods.sample.frequency == study.sample.frequency or study.settings.kind == "volume":
        raise DataError("only a price, a level or a return that is observed within its periods is renewed")
    parts = [
        _columns(study, one, model, horizon, one.whole(horizon, one.rest(horizon, model)))
        for one in renewals(study)
        for model in one.models
        for horizon in study.settings.forecast.horizons
    ]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    # On its last calendar day a period is whole, and the ensemble itself forecasts from that origin.
    wanted = ~joined.pop("is_whole")
    wanted &= (joined["model"] != "curve") | ~np.isnan(joined["quantiles"][:, 0])
    columns: dict[str, Any] = {name: values[wanted] for name, values in joined.items()}
    figures = (columns[name] for name in ("quantiles", "origin_value", "last_value", "band", "fall"))
    columns |= quantile_columns(*figures) | {"note": pa.array(columns["note"], pa.string())}
    columns["period"] = period_names(periods.sample.frequency, columns["target_date"].view(np.int64))
    same = {"renewed": True, "target": periods.sample.target, "statistic": statistic(periods)}
    yield "forecasts", columns | same


def _columns(study: Study, one: Renewal, model: str, horizon: int, quantiles: Matrix) -> dict[str, Any]:
    """Return arrays with a row for each of a renewal's origins."""
    running, (target, _) = one.running, one.period.shared(target_of, horizon)
    last, base = study.sample.levels.to_numpy()[study.origins[one.at]], one.base
    with np.errstate(invalid="ignore"):
        so_far = running.total / running.seen
    if one.period.sample.target == "return":
        last, base = one.recent.last - base, 0.0
        so_far = np.where(running.seen > 0, last, np.nan)
    withheld = reason_to_withhold(one, horizon) if model == "ensemble" else None
    finite = np.asarray(np.isfinite(quantiles).all(axis=1))
    notes = [
        sentences(filter(None, (withheld or (None if is_finite else OVERFLOW), doubt)))
        for is_finite, doubt in zip(finite, doubts(study, one, model), strict=True)
    ]
    columns = {
        "at": one.at,
        "model": model,
        "horizon": horizon,
        "base_date": np.datetime64(to_date(one.target_day(0))),
        "target_date": np.datetime64(to_date(one.target_day(horizon))),
        "origin_value": base,
        "last_value": last,
        "so_far": so_far if one.outlook.averages or target["target"] == "return" else np.nan,
        "share_left": running.share_left,
        "band": target["band"],
        "fall": target["fall"] or np.nan,
        "note": np.array(notes, dtype=object),
        "is_whole": study.days[one.at] == one.period.sample.days[-1],
    }
    by_origin = {name: np.broadcast_to(values, len(one.at)) for name, values in columns.items()}
    return by_origin | {"quantiles": seven_digits(np.full_like(quantiles, np.nan) if withheld else quantiles)}
