"""A forecast is scored against the thing that it forecast, whatever the settings and the source are today."""

import json
from datetime import date
from functools import partial
from typing import Any, get_args

from ...config import SeriesConfig
from ...config.series import Frequency
from ..prepare.quotes import split_steps
from ..prepare.samples import viewed
from .eras import Scorable
from .known import Known


def known_as_forecast(series: Scorable, made: dict[str, Any]) -> Known:
    """Return the reader of the outcomes of some forecasts.

    `made` says how they were made: by their era, sample, settings and frequency, of which the last two may be
    unknown. It also has their first_origin and last_origin, and the series' newest as_of.
    """
    era = series.eras[made["era"]]
    settings = viewed(series.settings.model_copy(update=_keys_then(series.settings, made)), made["sample"])
    splits = None
    if made["sample"] == "daily" and (beside := era.vintages.bars()) is not None:
        # What the forecast takes for a split is no loss in its outcome either.
        splits = partial(split_steps, era.vintages.newest(), beside, settings)
    return Known(era.history.observations, settings, made["newest"], splits)


def _keys_then(current: SeriesConfig, made: dict[str, Any]) -> dict[str, Any]:
    """Return the keys that decide an outcome. Release 0.1 recorded only the frequency among them."""
    if made["settings"] is None:
        start = current.start if current.start and current.start <= made["first_origin"] else None
        end = current.end if current.end and current.end >= made["last_origin"] else None
        keys: dict[str, Any] = {"start": start, "end": end}
    else:
        then = json.loads(made["settings"])
        keys = {name: then[name] for name in ("kind", "input", "frequency", "lag_days")}
        start, end = (then[name] and date.fromisoformat(then[name]) for name in ("start", "end"))
        # A later `end` brings outcomes that the forecast has waited for; an earlier one takes none away.
        keys |= {"start": start, "end": max(end, current.end) if end and current.end else None}
    if made["frequency"]:
        # Better than the key: what `native` means changes when a monthly source turns daily.
        coarse = made["frequency"] in get_args(Frequency) and made["frequency"] != "daily"
        keys["frequency"] = made["frequency"] if coarse else "native"
    return keys
