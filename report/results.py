"""The rows that the report reads, sorted by series."""

import functools
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from string import Template
from typing import Any

import numpy as np

from ..drawing.marks import Vector, numbers
from ..storage import Snapshot, StoreError
from ..storage.views import literal
from .queries import BULKY, DATING, DETAIL, OF_ONE_DATE, SINCE, SUMMARY
from .wording import steps

Row = dict[str, Any]


@dataclass(frozen=True)
class Results:
    """One series' rows, under the names of the queries."""

    id: str
    #: The date of the run before the last, which the `earlier_` rows describe.
    since: date | None
    _rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def rows(self, name: str, /, **equal: object) -> list[Row]:
        rows = self._rows[name]
        if name in OF_ONE_DATE:
            rows = [row for row in rows if row["as_of"] == self._dates.get(row["analysis"])]
        return [row for row in rows if all(row[key] == value for key, value in equal.items())]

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
    def kind(self) -> str | None:
        return self.first("series").get("kind")

    @property
    def has_results(self) -> bool:
        return bool(self._dates)

    @functools.cached_property
    def _dates(self) -> dict[str | None, date]:
        """The date of each analysis' newest results. Rows of releases before 0.3 name no analysis."""
        dates: dict[str | None, date] = {}
        for row in (row for name in DATING for row in self._rows[name]):
            dates[row["analysis"]] = max(row["as_of"], dates.get(row["analysis"], date.min))
        standing = {row["results_as_of"] for row in self._rows["status"]}
        if len(dates) > 1 and dates.get(None) not in standing:
            dates.pop(None, None)
        return dates

    def sample_of(self, result: Row) -> Row:
        """Return the status row that gives the frequency and the transform behind a result."""
        described = [row for row in self._rows["status"] if row["frequency"]]
        own = [row for row in described if row["analysis"] == result.get("analysis")]
        configured = [row for row in described if row["sample"] in {None, "configured"}]
        unknown = {"frequency": None, "transform": self.first("series").get("transform")}
        return next(iter(own or configured), unknown)

    def is_logged(self, result: Row) -> bool:
        return bool(self.sample_of(result)["transform"] == "log")

    def own_scale(self, result: Row, prepared: list[float]) -> Vector:
        return np.exp(numbers(prepared)) if self.is_logged(result) else numbers(prepared)

    @property
    def forecasts(self) -> list[list[Row]]:
        """For each target, the forecasts of the model that is shown, the nearest first."""
        shown = {row["target"]: row["model"] for row in reversed(self.rows("forecasts"))}
        return [self.rows("forecasts", target=target, model=shown[target]) for target in sorted(shown)]

    def ahead(self, forecast: Row) -> str:
        """Return a forecast's horizon in words, such as 3 months."""
        return steps(forecast["horizon"], self.sample_of(forecast)["frequency"])


def load_summaries(snapshot: Snapshot, only: Collection[str]) -> list[Results]:
    """Return every series that was analysed, or only those named."""
    ids = {row["series_id"] for row in snapshot.rows("SELECT DISTINCT series_id FROM latest_analysis_status")}
    if unknown := set(only) - ids:
        raise StoreError(f"the store holds no results for {', '.join(map(repr, sorted(unknown)))}")
    since = snapshot.rows(SINCE)[0]["since"]
    results = [Results(series_id, since) for series_id in sorted(set(only) or ids)]
    _load(snapshot, SUMMARY, results, since=f"DATE '{since or date.min}'")
    return results


def load_details(snapshot: Snapshot, results: list[Results], chosen: list[Results]) -> None:
    ids = [literal(series.id) for series in chosen]
    levels = {str(row["confidence"]) for series in chosen for row in series.rows("risk")[:1]}
    _load(snapshot, DETAIL, results, chosen=_listed(ids), confidences=_listed(levels))


def _listed(literals: Collection[str]) -> str:
    return f"({', '.join(literals) or 'NULL'})"


def _load(snapshot: Snapshot, queries: Mapping[str, str], results: list[Results], **literals: str) -> None:
    by_id = {series.id: series for series in results}
    for name, sql in queries.items():
        parts = snapshot.by_series(by_id) if name in BULKY else [snapshot]
        for row in (row for part in parts for row in part.rows(Template(sql).safe_substitute(literals))):
            if row["series_id"] in by_id:
                by_id[row["series_id"]].add(name, row)
