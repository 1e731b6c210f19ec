"""What an alert rule is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from ..config.operations import AlertSettings
from ..registry.analyses import alert_rules

Record = Mapping[str, Any]


@dataclass(frozen=True)
class State:
    """The state that a rule reads. Entering it is an alert if it has a `detail`, and silent if not."""

    name: str
    detail: str | None = None
    severity: Literal["info", "warning", "error"] = "warning"
    #: What happened in two to four words, such as "limit passed". Without it, the rule's name is shown.
    tag: str | None = None


@dataclass(frozen=True)
class Rule:
    """A query with one row per series, date and `topic`, and a judge of each row.

    The query selects `d.*` of `dates`, or of `market_dates`, which leaves out those that a unit slip
    distorts. Their columns include series_id, as_of, late, origin, date (the last observation of the
    sample), results_as_of, last_slip, since_slip and switched (the best fit jumped to a nearly equal mode).
    `market_results` has the same for each `analysis`, and `at_results` joins it to a table.

    The judge gets the rows in the order of their origins, each with the state before (None at first) and
    the settings. It returns None when the row is no evidence either way.
    """

    query: str
    judge: Callable[[Record, str | None, AlertSettings], State | None]
    #: A table without whose rows it has nothing to judge, so that its query need not be run.
    needs: str | None = None
    #: False for a rule about the present alone, which backfills and late results leave out.
    replayed: bool = True
    #: Whether each state is an event that has its date in its name. It is told once, however late it shows.
    is_of_events: bool = False
    #: Queries by name, which are run once for all rules that read them as tables.
    shares: Mapping[str, str] = field(default_factory=dict)
    #: For a rule that fires for many series when the whole market falls: its news, in a few words.
    market_news: str | None = None


#: For ORDER BY: a table's rows by their origins, which those from before 0.4 may lack.
BY_ORIGIN = "coalesce(origin, as_of), as_of"
#: The series that ask for the papers' verdicts.
PAPER_SERIES = "(SELECT series_id FROM configured WHERE verdicts = 'paper')"


def load_rule(name: str) -> Rule:
    rule: Rule = import_module(alert_rules()[name]).RULE
    return rule


def at_results(table: str) -> str:
    """Join each date to the rows of a table that answer for it, which are older if it was unchanged."""
    return f"""market_results AS d JOIN {table} AS r ON r.series_id = d.series_id
        AND r.as_of = d.results_as_of AND r.late = d.late AND r.analysis IS NOT DISTINCT FROM d.analysis"""


def turning(reading: str, topic: str = "true") -> str:
    """For QUALIFY: keep each series' last date of `d`, and those on which an expression changes.

    Each row is judged in Python, and a daily series has thousands on which nothing happens. A rule with
    several rows for a date names their `topic`.
    """
    dates = f"OVER (PARTITION BY d.series_id, {topic} ORDER BY d.is_present, d.origin, d.as_of)"
    return f"(({reading}) IS DISTINCT FROM lag({reading}) {dates} OR lead(d.as_of) {dates} IS NULL)"
