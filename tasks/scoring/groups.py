"""Stored forecasts, grouped by their target and by the settings that made them, with their outcomes."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, get_args

import numpy as np
import pyarrow as pa

from ...config import SeriesConfig
from ...config.series import Frequency
from ...storage.tables.ledger import HOW_MADE
from ..ingest.rescalings import History, Scale
from .known import KNOWN_TYPES, Columns, Known, stacked
from .targets import TARGETS

#: One row per series, target and set of settings. A series with only scores left has no dates.
GROUPS = f"""
    WITH newest AS (SELECT series_id, max(as_of) AS newest FROM analysis_status GROUP BY series_id),
    made AS (
        SELECT series_id, as_of, late, target, list(DISTINCT origin - DATE '1970-01-01') AS origins,
            min(origin) AS origin, max(origin) AS last_origin, list(DISTINCT horizon) AS horizons
        FROM forecasts WHERE origin IS NOT NULL GROUP BY ALL
    )
    SELECT series_id, target, frequency, settings, newest,
        min(origin) AS first_origin, max(last_origin) AS last_origin,
        min(origin) FILTER (as_of = newest) AS newest_origin,
        list_distinct(flatten(list(horizons))) AS horizons, list_distinct(flatten(list(origins))) AS origins,
        list(as_of - DATE '1970-01-01') AS dates, list(late) AS late, list(coalesce(live, false)) AS live
    FROM made JOIN newest USING (series_id) LEFT JOIN ({HOW_MADE}) USING (series_id, as_of, late)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT DISTINCT series_id FROM forecast_scores ANTI JOIN made USING (series_id)
"""

_NUMBER = {"group_id": pa.int64()}
_MADE_TYPES = {
    "series_id": pa.string(),
    "as_of": pa.date32(),
    "target": pa.string(),
    "measure": pa.string(),
    "late": pa.bool_(),
    "live": pa.bool_(),
    "newest": pa.date32(),
    "rescaled_until": pa.date32(),
}
_SCALE_TYPES = {"factor": pa.float64(), "shift": pa.float64(), "scale": pa.float64(), "until": pa.date32()}


class ForecastGroup:
    """The forecasts of one target that one set of settings made of a series; `row` is theirs of GROUPS."""

    def __init__(self, current: SeriesConfig, history: History, row: dict[str, Any]) -> None:
        self.series_id, self._history, self._row = current.id, history, row
        self._settings = current.model_copy(update=_settings_then(current, row))
        self._known = Known(history.observations, self._settings, row["newest"])

    def made(self) -> Columns:
        settings, row = self._settings, self._row
        words = (
            row["frequency"] or settings.frequency,
            settings.kind,
            settings.input and f"({settings.input})",
        )
        return {name: row[name] for name in ("series_id", "target", "late", "live", "newest")} | {
            "as_of": np.array(row["dates"], "M8[D]"),
            "measure": " ".join(filter(None, words)),
            "rescaled_until": self._history.rescaled_until,
        }

    def outcomes(self) -> Iterator[Columns]:
        origins = np.array(self._row["origins"], np.int64)
        return self._known.outcomes(self._row["target"], dict.fromkeys(self._row["horizons"], origins))

    def scales(self) -> Columns:
        """Return the scales that the forecasts may be on. A return is the same on all of them."""
        target = TARGETS.get(self._row["target"])
        in_units = target and target.at_origin is None and self._settings.kind != "return"
        scales = self._history.scales if in_units else [Scale()]
        return {
            "factor": [one.factor for one in scales],
            "shift": [one.shift for one in scales],
            "scale": [one.since_first for one in scales],
            "until": [one.until for one in scales],
        }

    def awaits_a_date(self) -> bool:
        """Tell whether the observations hold an outcome that counts only from a later as_of on."""
        # The newest as_of's own forecasts are scored from the next day on.
        return self._known.grows_later(beyond=self._row["newest_origin"])


def as_tables(groups: Sequence[ForecastGroup]) -> dict[str, pa.Table]:
    """Return the groups' dates, outcomes and scales, which share the column group_id."""
    numbered = [({"group_id": number}, group) for number, group in enumerate(groups)]
    known = (key | found for key, group in numbered for found in group.outcomes())
    return {
        "made": stacked((key | group.made() for key, group in numbered), _NUMBER | _MADE_TYPES, "as_of"),
        "known": stacked(known, _NUMBER | KNOWN_TYPES, "origin"),
        "scales": stacked((key | group.scales() for key, group in numbered), _NUMBER | _SCALE_TYPES, "scale"),
    }


def _settings_then(current: SeriesConfig, row: dict[str, Any]) -> dict[str, Any]:
    """Return the keys that decide an outcome. Release 0.1 recorded only the frequency among them."""
    keys: dict[str, Any] = {}
    if row["frequency"]:
        # Not the key itself: what `native` means changes when a monthly source turns daily.
        coarse = row["frequency"] in get_args(Frequency) and row["frequency"] != "daily"
        keys["frequency"] = row["frequency"] if coarse else "native"
    if row["settings"] is None:
        start = current.start if current.start and current.start <= row["first_origin"] else None
        end = current.end if current.end and current.end >= row["last_origin"] else None
        return keys | {"start": start, "end": end}
    then = json.loads(row["settings"])
    start, end = (then[name] and date.fromisoformat(then[name]) for name in ("start", "end"))
    # A later `end` brings outcomes that the forecast has waited for; an earlier one takes none away.
    keys |= {"start": start, "end": max(end, current.end) if end and current.end else None}
    return keys | {name: then[name] for name in ("kind", "input", "lag_days")}
