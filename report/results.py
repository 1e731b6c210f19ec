"""The rows that the report reads, sorted by series. Each query serves all series at once."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from ..drawing.marks import Vector, numbers
from ..registry.forecasters import place_sql
from ..storage import Snapshot, StoreError
from ..storage.tables.scores import current_scores
from .wording import steps

Row = dict[str, Any]

#: Points in the overview's small picture of a series.
SPARKLINE_POINTS = 48
#: The newest alerts that a series' section lists.
ALERTS_LISTED = 12

# A run for an earlier date, or a series with an `end`, leaves later observations in the store.
_SEEN = """(SELECT series_id, date, value FROM observations JOIN (
    SELECT series_id, coalesce(max(last_date), max(as_of)) AS last_date FROM latest_analysis_status GROUP BY 1
) USING (series_id) WHERE date <= last_date)"""

_SUMMARY = {
    "status": "SELECT * FROM latest_analysis_status ORDER BY analysis",
    "series": "SELECT * FROM series",
    "verdicts": "SELECT * FROM latest_verdicts ORDER BY question",
    "components": "SELECT * FROM latest_components",
    "forecasts": f"""SELECT * EXCLUDE (quantiles) FROM latest_forecasts
        QUALIFY dense_rank() OVER (PARTITION BY series_id ORDER BY {place_sql()}) = 1 OR model = 'marst'
        ORDER BY {place_sql()}, horizon""",
    "fitted": "SELECT series_id, max(as_of) AS as_of FROM fits GROUP BY 1",
    "quality": "SELECT * FROM latest_data_quality ORDER BY date DESC, rule",
    "alerts": f"""SELECT * FROM alerts
        QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY as_of DESC, rule) <= {ALERTS_LISTED}
        ORDER BY as_of DESC, rule""",
    "recent": f"""SELECT series_id, max(date) AS last_date,
        list_reverse(max_by(value, date, {SPARKLINE_POINTS})) AS last_values FROM {_SEEN} GROUP BY 1""",
}

_CHOSEN = "WHERE series_id IN (SELECT unnest($1))"
_DETAIL = {
    "fits": f"SELECT * FROM latest_fits {_CHOSEN} ORDER BY model, mode_rank",
    "parameters": f"SELECT * FROM latest_parameters {_CHOSEN} ORDER BY model, mode_rank, name",
    "tests": f"SELECT * FROM latest_tests {_CHOSEN} ORDER BY model, test, lag",
    "autocorrelations": f"SELECT * FROM latest_autocorrelations {_CHOSEN} ORDER BY lag",
    "roots": f"SELECT * FROM latest_roots {_CHOSEN} AND real + imag + modulus IS NOT NULL",
    "quantiles": f"SELECT series_id, as_of, model, horizon, quantiles FROM latest_forecasts {_CHOSEN}",
    "densities": f"SELECT * FROM forecast_densities {_CHOSEN}",
    "calendar": f"SELECT * FROM latest_calendar_effects {_CHOSEN} ORDER BY abs(effect) DESC",
    "episodes": f"SELECT * FROM bubble_episodes {_CHOSEN}",
    "decomposition": f"""SELECT series_id, as_of, list(date ORDER BY date) AS dates,
        list(value ORDER BY date) AS value, list(trend ORDER BY date) AS trend,
        list(cycle ORDER BY date) AS cycle FROM decomposition {_CHOSEN} GROUP BY ALL""",
    "readings": f"""SELECT series_id, date, max_by(trend, as_of) AS trend, max_by(value, as_of) AS value
        FROM components {_CHOSEN} GROUP BY ALL ORDER BY date""",
    "observations": f"""SELECT series_id, list(date ORDER BY date) AS dates,
        list(value ORDER BY date) AS value FROM {_SEEN} {_CHOSEN} GROUP BY ALL""",
    "falls": f"""SELECT series_id, model, horizon, fall, list(origin ORDER BY origin) AS origins,
        list(p_fall ORDER BY origin) AS p_fall, list(fell ORDER BY origin) AS fell
        FROM ({current_scores("fell IS NOT NULL")}) {_CHOSEN} GROUP BY ALL""",
    "league": f"SELECT * FROM forecast_league {_CHOSEN} ORDER BY horizon, crps_rank, model",
    "comparisons": f"SELECT * FROM latest_forecast_comparisons {_CHOSEN}",
    "pits": f"""SELECT series_id, model, horizon, list(pit) AS pits FROM ({current_scores()}) {_CHOSEN}
        GROUP BY ALL""",
}

#: One `latest_` view may reach further back than another; of these, only the newest date's rows are shown.
_OF_ONE_DATE = {
    "verdicts",
    "components",
    "forecasts",
    "fits",
    "parameters",
    "tests",
    "autocorrelations",
    "roots",
    "quantiles",
    "densities",
    "calendar",
    "episodes",
    "decomposition",
}


@dataclass(frozen=True)
class Results:
    """One series' rows, under the names of the queries above."""

    id: str
    _rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def rows(self, name: str, /, **equal: object) -> list[Row]:
        if name in _OF_ONE_DATE:
            equal["as_of"] = self.results_as_of
        return [row for row in self._rows[name] if all(row[key] == value for key, value in equal.items())]

    def first(self, name: str, /, **equal: object) -> Row:
        """Return the first such row, or an empty one."""
        return next(iter(self.rows(name, **equal)), {})

    def add(self, name: str, row: Row) -> None:
        self._rows[name].append(row)

    @property
    def as_of(self) -> date:
        """The date of the newest attempt at an analysis."""
        newest: date = self._rows["status"][0]["as_of"]
        return newest

    @property
    def results_as_of(self) -> date | None:
        names = ("verdicts", "components", "forecasts", "fitted")
        return max((rows[0]["as_of"] for name in names if (rows := self._rows[name])), default=None)

    @property
    def is_logged(self) -> bool:
        return (self.first("status").get("transform") or self.first("series").get("transform")) == "log"

    def own_scale(self, prepared: list[float]) -> Vector:
        return np.exp(numbers(prepared)) if self.is_logged else numbers(prepared)

    @property
    def farthest(self) -> Row:
        """The shown model's forecast at its longest horizon, where a large fall has time to happen."""
        return ({}, *self.rows("forecasts", model=self.first("forecasts").get("model")))[-1]

    def ahead(self, forecast: Row) -> str:
        """Return a forecast's horizon in words, such as 3 months."""
        return steps(forecast["horizon"], self.first("status")["frequency"])


def load_summaries(snapshot: Snapshot, only: Collection[str]) -> list[Results]:
    """Return every series that was analysed, or only those named."""
    ids = {row["series_id"] for row in snapshot.rows("SELECT DISTINCT series_id FROM latest_analysis_status")}
    if unknown := set(only) - ids:
        raise StoreError(f"the store holds no results for {', '.join(map(repr, sorted(unknown)))}")
    results = [Results(series_id) for series_id in sorted(set(only) or ids)]
    _load(snapshot, _SUMMARY, results, [])
    return results


def load_details(snapshot: Snapshot, results: list[Results]) -> None:
    if results:
        _load(snapshot, _DETAIL, results, [[series.id for series in results]])


def _load(
    snapshot: Snapshot, queries: Mapping[str, str], results: list[Results], parameters: list[object]
) -> None:
    by_id = {series.id: series for series in results}
    for name, sql in queries.items():
        for row in snapshot.rows(sql, parameters):
            if row["series_id"] in by_id:
                by_id[row["series_id"]].add(name, row)
