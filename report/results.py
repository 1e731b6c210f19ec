"""One series' rows, as the page and the terminal read them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from ..drawing.marks import Vector, numbers
from ..registry.forecasters import place
from .wording import steps

Row = dict[str, Any]


@dataclass(frozen=True)
class Results:
    """One series' rows, under the names of the queries.

    On the terminal they are those of `series` and of the presentations' tables. `analyze` adds `prices`: the
    date and value of a price's newest observations.
    """

    id: str
    #: The date of the run before the last, which the `earlier_` rows describe.
    since: date | None = None
    _rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    #: The date of each analysis' newest results. Rows of releases before 0.3 name no analysis.
    _dates: dict[str | None, date] = field(default_factory=dict)

    def rows(self, name: str, /, **equal: object) -> list[Row]:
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
    def kind(self) -> str | None:
        return self.first("series").get("kind")

    @property
    def side(self) -> str:
        return self.first("series").get("side") or "long"

    @property
    def unit(self) -> str | None:
        """What its values are measured in, such as USD a barrel."""
        return self.first("series").get("unit")

    @property
    def has_holdings(self) -> bool:
        """Whether it is a book or a portfolio."""
        return self.kind == "book" or (self.first("series").get("source") or "").startswith("portfolio of ")

    @property
    def has_results(self) -> bool:
        return bool(self._dates)

    def find_dates(self, names: Iterable[str]) -> None:
        """Learn from these queries' rows of which date each analysis' newest results are."""
        dates = self._dates
        for row in (row for name in names for row in self._rows[name]):
            dates[row["analysis"]] = max(row["as_of"], dates.get(row["analysis"], date.min))
        standing = {row["results_as_of"] for row in self._rows["status"]}
        if len(dates) > 1 and dates.get(None) not in standing:
            dates.pop(None, None)

    def keep_newest(self, names: Iterable[str]) -> None:
        """Drop these queries' rows of any other date."""
        for name in names:
            rows = self._rows[name]
            self._rows[name] = [row for row in rows if row["as_of"] == self._dates.get(row["analysis"])]

    def sample_of(self, result: Row) -> Row:
        """Return the status row that gives the frequency and the transform behind a result."""
        statuses = self._rows["status"] or self._rows["analysis_status"]
        described = [row for row in statuses if row["frequency"]]
        # A renewed forecast is of the configured periods, though its origins are the days within them.
        made_by = None if result.get("renewed") else result.get("analysis")
        own = [row for row in described if row["analysis"] == made_by]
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
        chosen = self.first("series").get("shown")
        rows = sorted(
            (row | {"target": row["target"] or "level"} for row in self.rows("forecasts")),
            key=lambda row: (row["model"] != chosen, place(row["model"]), row["model"], row["horizon"]),
        )
        shown = {row["target"]: row["model"] for row in reversed(rows)}
        return [
            [row for row in rows if (row["target"], row["model"]) == pair] for pair in sorted(shown.items())
        ]

    def ahead(self, forecast: Row) -> str:
        """Return a forecast's horizon in words, such as 3 months."""
        return steps(forecast["horizon"], self.sample_of(forecast)["frequency"])


def by_series(rows: Iterable[tuple[str, Row]]) -> list[Results]:
    """Sort rows, each under its table's name, by series. As in a store, a column that a row lacks is NULL."""
    found: dict[str, Results] = {}
    for name, row in rows:
        series = found.setdefault(row["series_id"], Results(row["series_id"]))
        series.add(name, defaultdict(lambda: None, row))
    return list(found.values())
