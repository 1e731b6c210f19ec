"""How an analysis declares what the page and the terminal tell of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from string import Template

from .answer import Answer, Column
from .concern import Concern
from .key_figures import PREVIOUS, KeyFigure, Move, paired, previous, previous_rows
from .panel import Panel
from .results import Results
from .wording import FIRST_UNSEEN

#: In a detail, the series that get figures. Unlike a subquery, this list of literals lets DuckDB leave the
#: other series out before it computes a view.
CHOSEN = "series_id IN $chosen"
#: Whether the models' constants have seen a row's time.
IS_SEEN = f"origin < DATE '{FIRST_UNSEEN}'"
#: The rows that the run before the last had. A late result never was the answer of its date.
EARLIER = "as_of <= $since AND NOT late"


@dataclass(frozen=True)
class Query:
    """A question to the store about all series at once. Its rows have a series_id."""

    sql: str
    #: Its rows have as_of and analysis, and only those of each analysis' newest results are kept.
    #: One `latest_` view may reach further back than another.
    is_newest: bool = False
    #: It needs much memory for a long history, and so is asked of some series at a time.
    is_bulky: bool = False


@dataclass(frozen=True)
class Listing:
    """A table on the terminal."""

    title: str
    #: The name of its rows.
    name: str
    columns: tuple[str, ...]
    #: For the columns that are not headed by their names.
    headings: Mapping[str, str] = field(default_factory=dict)


def _nothing(series: Results) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Presentation:
    """What is told of an analysis. Each function gets one series' rows, under the names of their queries."""

    #: The tables that its answer is made from, each with a query of `$newest`, the table's newest rows.
    #: `analyze` has no store, and hands over all rows of these tables, in any order.
    tables: Mapping[str, str] = field(default_factory=dict)
    #: The terminal and the page both call this. On the terminal, `summary` and `details` have no rows.
    answers: Callable[[Results], Iterable[Answer]] = _nothing
    #: The figures that lead "What changed". It is called twice, with the newest rows of `tables` and with
    #: those of the origin before, so it may read only these and `series`.
    key_figures: Callable[[Results], Iterable[KeyFigure]] | None = None
    #: What the page reads of every series, so a few rows each. `$since` is the previous run's date.
    summary: Mapping[str, Query] = field(default_factory=dict)
    #: What belongs under "What changed" or "Still needs attention".
    concerns: Callable[[Results], Iterable[Concern]] = _nothing
    #: The watchlist's columns that its answers fill.
    columns: tuple[Column, ...] = ()
    #: What the page reads of the series that get figures, which are CHOSEN.
    details: Mapping[str, Query] = field(default_factory=dict)
    panels: Callable[[Results], Iterable[Panel]] = _nothing
    #: What `backfill` prints, each with its query. The parameter of that is the list of the run's series.
    scores: tuple[tuple[Listing, str], ...] = ()
    #: What `analyze --details` prints of its tables.
    estimates: tuple[Listing, ...] = ()
    #: The lowest comes first. The forecast has 40, and the verdicts have 70.
    place: int = 30

    def newest(self, rows_of: Callable[[str], str]) -> dict[str, str]:
        """Return the query of each of its tables, given the SQL for a table's newest rows."""
        return {name: Template(sql).substitute(newest=rows_of(name)) for name, sql in self.tables.items()}

    def previous(self, rows_of: Callable[[str], str]) -> dict[str, str]:
        """Return the same queries for the origin before, if it has key figures."""
        queries = self.newest(lambda table: previous_rows(table, rows_of(table))) if self.key_figures else {}
        return {PREVIOUS + name: sql for name, sql in queries.items()}

    def moves(self, series: Results) -> list[Move]:
        if not self.key_figures:
            return []
        return paired(self.key_figures(series), self.key_figures(previous(series, self.tables)))
