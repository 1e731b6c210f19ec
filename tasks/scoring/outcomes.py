"""What stored forecasts were forecasts of: the observations, prepared under the settings that made each."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from ...config import SeriesConfig
from ...config.series import Frequency
from ...core.errors import DataError
from ..prepare.stages import analysis_dates, outcomes

#: A date by which every observation is known.
EVENTUALLY = date(2200, 1, 1)

#: One row per series and set of settings that made forecasts. A series with only scores left has no dates.
MADE = """
    WITH newest AS (SELECT series_id, max(as_of) AS newest FROM analysis_status GROUP BY series_id),
    made AS (SELECT series_id, as_of, min(origin) AS origin FROM forecasts GROUP BY ALL)
    SELECT series_id, frequency, settings, newest, min(origin) AS first_origin, max(origin) AS last_origin,
        min(origin) FILTER (as_of = newest) AS newest_origin,
        list(as_of - DATE '1970-01-01') AS dates, list(coalesce(live, false)) AS live
    FROM made JOIN newest USING (series_id) LEFT JOIN provenance USING (series_id, as_of)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT DISTINCT series_id FROM forecast_scores ANTI JOIN made USING (series_id)
"""

_MADE_TYPES = {
    "series_id": pa.string(),
    "as_of": pa.date32(),
    "basis": pa.int64(),
    "measure": pa.string(),
    "live": pa.bool_(),
    "newest": pa.date32(),
    "usable": pa.bool_(),
}
_KNOWN_TYPES = {
    "basis": pa.int64(),
    "date": pa.date32(),
    "value": pa.float64(),
    "known_on": pa.date32(),
    "by_date": pa.bool_(),
    "position": pa.int64(),
}
Columns = dict[str, Any]


class Basis:
    """The forecasts that one set of settings made of a series; `row` is theirs of MADE."""

    def __init__(self, current: SeriesConfig, observations: pd.Series, row: dict[str, Any]) -> None:
        self.series_id, self._observations, self._row = current.id, observations, row
        self._settings = current.model_copy(update=_settings_then(current, row))

    def made(self) -> Columns:
        settings, row = self._settings, self._row
        words = (
            row["frequency"] or settings.frequency,
            settings.kind,
            settings.input and f"({settings.input})",
        )
        names = {"series_id": settings.id, "measure": " ".join(filter(None, words))}
        dates = {"as_of": np.array(row["dates"], "M8[D]"), "newest": np.datetime64(row["newest"])}
        return names | dates | {"live": row["live"]}

    def awaits_a_date(self) -> bool:
        """Tell whether the observations hold an outcome that counts only from a later as_of on."""
        row = self._row
        try:
            gained = analysis_dates(self._observations, self._settings, row["newest"], EVENTUALLY)
            if gained and gained[-1] > row["newest"]:
                return True
            # The newest as_of's own forecasts are scored from the next day on.
            return row["newest_origin"] is not None and any(
                day.date() > row["newest_origin"]
                for day in outcomes(self._observations, self._settings, row["newest"]).index[-1:]
            )
        except DataError:
            return True

    def known(self) -> Columns | None:
        """Return the outcomes from the first origin on, or None if the observations no longer give any."""
        settings, first, newest = self._settings, self._row["first_origin"], self._row["newest"]
        try:
            values = outcomes(self._observations, settings, newest)
            gained = np.array(analysis_dates(self._observations, settings, first, newest), dtype="M8[D]")
        except DataError:
            return None
        days = values.index.to_numpy(dtype="M8[D]")
        by_date = bool(np.all((days + 1).astype("M8[M]") > days.astype("M8[M]")))
        days = days[days >= np.datetime64(first)]
        if not len(days):
            return None
        return {
            "date": days,
            "value": values.to_numpy()[-len(days) :],
            "known_on": gained[np.searchsorted(gained, days + settings.lag_days)],
            "by_date": by_date,
            "position": days.astype(np.int64) if by_date else np.arange(len(days)),
        }


def known_outcomes(bases: Sequence[Basis]) -> tuple[pa.Table, pa.Table]:
    """Return each forecast date with the number of its basis, and each basis' outcomes."""
    made, known = [], []
    for number, basis in enumerate(bases):
        found = basis.known()
        made.append(basis.made() | {"basis": number, "usable": found is not None})
        known += [found | {"basis": number}] if found else []
    return _table(made, _MADE_TYPES, "as_of"), _table(known, _KNOWN_TYPES, "date")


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


def _table(groups: list[Columns], types: dict[str, pa.DataType], longest: str) -> pa.Table:
    """Stack groups of columns, in which a single value stands for all of its group's rows."""
    if not groups:
        return pa.schema(types).empty_table()
    columns = {
        name: np.concatenate([np.full(len(group[longest]), group[name]) for group in groups])
        for name in types
    }
    return pa.table(columns, schema=pa.schema(types))
