"""Stored forecasts, grouped by their target and by the settings that made them, with their outcomes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ...storage.tables.ledger import how_made
from ..ingest.rescalings import Scale
from .definitions import known_as_forecast
from .eras import ERA, Scorable
from .known import KNOWN_TYPES, Columns, stacked
from .targets import TARGETS

_HOW_MADE = how_made("(FROM analysis_status SEMI JOIN made USING (series_id))")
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


def groups_of(forecasts: str) -> str:
    """Select a row per series, target, era and set of settings. The horizons count from the column `base`."""
    # The frequency that is stored with renewed forecasts is that of their origins, not of their periods.
    return f"""
    WITH newest AS (SELECT series_id, max(as_of) AS newest FROM analysis_status GROUP BY series_id),
    made AS (
        SELECT series_id, as_of, late, target, renewed,
            list(DISTINCT base - DATE '1970-01-01') AS origins, min(origin) AS origin,
            max(origin) AS last_origin, list(DISTINCT horizon) AS horizons
        FROM {forecasts} WHERE origin IS NOT NULL GROUP BY ALL
    )
    SELECT series_id, target, 'configured' AS sample, era, settings, newest,
        CASE WHEN NOT renewed THEN frequency END AS frequency,
        min(origin) AS first_origin, max(last_origin) AS last_origin,
        min(origin) FILTER (as_of = newest) AS newest_origin,
        list_distinct(flatten(list(horizons))) AS horizons, list_distinct(flatten(list(origins))) AS origins,
        list(as_of - DATE '1970-01-01') AS dates, list(late) AS late, list(coalesce(live, false)) AS live
    FROM (SELECT *, {ERA} AS era FROM (FROM made LEFT JOIN ({_HOW_MADE}) USING (series_id, as_of, late)))
    JOIN newest USING (series_id)
    GROUP BY ALL
    """


class ForecastGroup:
    """The forecasts of one target that one set of settings made of a series; `row` is from groups_of."""

    def __init__(self, series: Scorable, row: dict[str, Any]) -> None:
        self.series_id, self._row = series.settings.id, row
        self._history, self._known = series.eras[row["era"]].history, known_as_forecast(series, row)
        self._settings = self._known.settings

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
        for horizon in self._row["horizons"]:
            if found := self._known.outcomes(self._row["target"], horizon, origins):
                yield found

    def scales(self) -> Columns:
        """Return the scales that the forecasts may be on. A return is the same on all of them."""
        target = TARGETS.get(self._row["target"])
        in_units = target and target.at_origin is None and self._settings.kind != "return"
        scales = self._history.scales if in_units else [Scale()]
        return {
            "factor": [one.factor for one in scales],
            "shift": [one.shift for one in scales],
            "scale": [one.since_first for one in scales],
            "until": np.array([one.until for one in scales], np.int32),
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
