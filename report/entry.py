"""A series as the page shows it: its answers, its concerns and its figures."""

import functools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from ..drawing import charts
from .answer import LAST, Answer, Cell, Column
from .concern import Concern, Level
from .declared import presentations
from .key_figures import Move
from .leading import last_move
from .panel import Panel, chart_panel
from .results import Results, Row
from .telling import answers_of, is_only_stored, moves_of
from .wording import amount, day

#: The most columns of figures that fit on a sheet of paper.
MOST_COLUMNS = 6


def columns() -> list[Column]:
    """Return all that the watchlist may have."""
    return [LAST, *(column for presentation in presentations() for column in presentation.columns)]


@dataclass(frozen=True)
class Entry:
    results: Results
    concerns: list[Concern]
    #: The date of the page.
    today: date

    @property
    def is_folded(self) -> bool:
        """Whether it is only stored and well, and so gets neither a row nor a section."""
        is_well = not any(one.is_new or one.level <= Level.DOUBT for one in self.concerns)
        return is_well and is_only_stored(self.results.rows("status"))

    @property
    def last_date(self) -> date | None:
        return self.results.first("overview").get("last_date")

    @property
    def level(self) -> Level:
        return self.concerns[0].level if self.concerns else Level.NONE

    @property
    def changes(self) -> list[Concern]:
        return [concern for concern in self.concerns if concern.is_new]

    @property
    def alerts(self) -> list[Row]:
        """The newest first. The monitor's first run may repeat the last alert of a backfill."""
        distinct: dict[object, Row] = {}
        for row in self.results.rows("alerts"):
            distinct.setdefault((row["rule"], row["date"], row["detail"]), row)
        return list(distinct.values())

    @property
    def remarks(self) -> list[Concern]:
        """The concerns that neither an answer nor the list of earlier alerts tells."""
        untold = (one for one in self.concerns if one.level is not Level.WARNING)
        return [one for one in untold if one.is_new or one.level is not Level.ALERT]

    @property
    def urgency(self) -> tuple[Level, list[float], bool]:
        ranking = sorted((column for column in columns() if column.rank), key=lambda one: one.rank or 0)
        figures = [(cell.value or 0) if (cell := self.cells.get(column)) else 0 for column in ranking]
        return self.level, [-figure for figure in figures], not self.results.forecasts

    @functools.cached_property
    def answers(self) -> list[Answer]:
        return answers_of(self.results, self.today)

    @functools.cached_property
    def moves(self) -> list[Move]:
        return moves_of(self.results)

    def leading_moves(self) -> list[Move]:
        """Return the rows of its card at the top. The details are loaded."""
        return [*last_move(self.results), *self.moves]

    @functools.cached_property
    def cells(self) -> dict[Column, Cell]:
        cells = {column: cell for answer in reversed(self.answers) for column, cell in answer.cells.items()}
        if (seen := self.results.first("overview")).get("last_value") is not None:
            unit = "index" if self.results.has_holdings else self.results.unit
            below = ", ".join(filter(None, (unit, day(seen["last_date"]))))
            cells.setdefault(LAST, Cell(amount(seen["last_value"]), below, seen["last_value"]))
        return cells

    def panels(self) -> tuple[list[Panel], list[Panel]]:
        """Return the figures of the answers and their record, and the diagnostics. The details are loaded."""
        series = self.results
        panels = [panel for presentation in presentations() for panel in presentation.panels(series)]
        shown = [panel for panel in panels if not panel.is_diagnostic] or list(_observations(series))
        return shown, [panel for panel in panels if panel.is_diagnostic]


def watchlist_columns(entries: list[Entry]) -> tuple[list[Column], list[Column]]:
    """Return the columns that most series fill, and the others, whose figures stand among the findings."""
    filled = Counter(column for entry in entries for column in entry.cells)
    used = [column for column in columns() if filled[column]]
    fullest = sorted(used, key=lambda column: -filled[column])[:MOST_COLUMNS]
    return [one for one in used if one in fullest], [one for one in used if one not in fullest]


def _observations(series: Results) -> Iterator[Panel]:
    if observed := series.first("observations"):
        chart = charts.series(observed["dates"], observed["value"])
        yield chart_panel(
            chart,
            "The observations as the source last delivered them.",
            "The models may have seen them resampled, in logs or over a shorter span.",
        )
