"""A series as the page shows it: its answers, its concerns and its figures."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from .answer import Answer, Cell, Column
from .concern import Concern, Level
from .crash_watch import crash_answers, crash_panels
from .forecast_answers import forecast_answers
from .forecast_panels import forecast_panels
from .model_panels import model_panels
from .panel import Panel
from .results import Results
from .risk import risk_answers, risk_panels
from .trend_panels import observation_panels, trend_panels
from .wording import amount, day, words

#: Within a level of concern, series are ordered by these, the highest first.
_RANKING = (Column.CRASH, Column.RISK_PERCENTILE, Column.FALL)


@dataclass(frozen=True)
class Entry:
    results: Results
    concerns: list[Concern]

    @property
    def level(self) -> Level:
        return self.concerns[0].level if self.concerns else Level.NONE

    @property
    def changes(self) -> list[Concern]:
        return [concern for concern in self.concerns if concern.is_new]

    @property
    def remarks(self) -> list[Concern]:
        """The concerns that neither an answer nor the list of earlier alerts tells."""
        untold = (one for one in self.concerns if one.level is not Level.WARNING)
        return [one for one in untold if one.is_new or one.level is not Level.ALERT]

    @property
    def urgency(self) -> tuple[Level, list[float], bool]:
        figures = [(cell.value or 0) if (cell := self.cells.get(column)) else 0 for column in _RANKING]
        return self.level, [-figure for figure in figures], not self.results.forecasts

    @functools.cached_property
    def answers(self) -> list[Answer]:
        series = self.results
        return [*risk_answers(series), *crash_answers(series), *forecast_answers(series), *_verdicts(series)]

    @functools.cached_property
    def cells(self) -> dict[Column, Cell]:
        cells = {column: cell for answer in reversed(self.answers) for column, cell in answer.cells.items()}
        if (seen := self.results.first("overview")).get("last_value") is not None:
            cells[Column.LAST] = Cell(amount(seen["last_value"]), day(seen["last_date"]), seen["last_value"])
        return cells

    def panels(self) -> tuple[list[Panel], list[Panel]]:
        """Return the figures of the answers and their record, and the diagnostics. The details are loaded."""
        series = self.results
        panels = [
            *risk_panels(series),
            *crash_panels(series),
            *forecast_panels(series),
            *trend_panels(series),
            *model_panels(series),
        ]
        shown = [panel for panel in panels if not panel.is_diagnostic] or list(observation_panels(series))
        return shown, [panel for panel in panels if panel.is_diagnostic]


def _verdicts(series: Results) -> Iterator[Answer]:
    for row in series.rows("verdicts"):
        topic, verdict = words(row["question"]).capitalize(), words(row["verdict"])
        yield Answer(topic, verdict, row["detail"] or "", row["as_of"], is_warning=verdict == "active")
