"""What an alert rule is."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..config import SeriesConfig
from ..config.operations import AlertSettings
from ..storage import Snapshot
from .wording import figure as figure

Record = Mapping[str, Any]


@dataclass(frozen=True)
class State:
    """The state that a rule reads. Entering it is an alert if it has a `detail`, and silent if not."""

    name: str
    detail: str | None = None
    severity: Literal["info", "warning", "error"] = "warning"


@dataclass(frozen=True)
class Rule:
    """A query with one row per series, date and `topic`, and a judge of each row.

    The query joins `dates`, or `market_dates`, which leaves out those that a unit slip distorts. Their
    columns are series_id, as_of, date (the last observation), results_as_of, last_slip, since_slip and
    switched (the best fit jumped to a nearly equal mode). `market_results` has the same for each
    `analysis`. It may also read `paper_series`, and `daily_breaches`, which is DAILY_BREACHES.

    The judge gets the row, the state before (None at first) and the settings. It returns None when the
    row is no evidence either way.
    """

    query: str
    judge: Callable[[Record, str | None, AlertSettings], State | None]
    #: False for a rule about the present alone, which backfills and caught-up dates leave out.
    replayed: bool = True


def register_paper_series(snapshot: Snapshot, series: Iterable[SeriesConfig]) -> None:
    """Let the rules read `paper_series`: the ids of the series that ask for the papers' verdicts."""
    ids = [settings.id for settings in series if settings.verdicts == "paper"]
    snapshot.register("paper_series", snapshot.arrow("SELECT unnest(?::VARCHAR[]) AS series_id", [ids]))


def at_results(table: str) -> str:
    """Join each date to the rows of a table that answer for it, which are older if it was unchanged."""
    return f"""market_results AS d JOIN {table} AS r ON r.series_id = d.series_id
        AND r.as_of = d.results_as_of AND r.analysis IS NOT DISTINCT FROM d.analysis"""


def turning(reading: str) -> str:
    """For QUALIFY: keep each series' last date of `d`, and those on which an expression changes.

    Each row is judged in Python, and a daily series has thousands on which nothing happens.
    """
    dates = "OVER (PARTITION BY d.series_id ORDER BY d.as_of)"
    return f"(({reading}) IS DISTINCT FROM lag({reading}) {dates} OR lead(d.as_of) {dates} IS NULL)"
