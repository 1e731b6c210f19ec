"""The unit of work: some analyses of one series on one date, or a rolling one on a run of dates.

A job carries its data, so it runs on any machine.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import pyarrow as pa

from ...analyses.study import Row
from ...core.errors import DataError
from ...registry.analyses import Method
from ...registry.own import LookAheadError
from ..leaders.groups import Group
from .analyse import STATUS, Piece, as_rows, attempt, failure_row
from .fingerprint import fingerprints, settings_hash
from .studies import Studies
from .subject import Subject


@dataclass(frozen=True)
class Place:
    """Where in the store a job's results go."""

    late: bool = False
    #: The analyses whose stored results they replace. None stands for all of the date's.
    replaces: tuple[str, ...] | None = None
    #: For the monitor's own date: the status rows of the analyses with nothing new, and of the source.
    beside: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True)
class Outcome:
    """The results of one date as rows, or those of a run of dates, all of which succeeded, as tables."""

    series_id: str
    dates: tuple[date, ...]
    place: Place
    rows: list[Row] = field(default_factory=list)
    tables: list[tuple[str, pa.Table]] = field(default_factory=list)

    @property
    def statuses(self) -> list[dict[str, Any]]:
        """All status rows of its one date."""
        return [*(row for table, row in self.rows if table == STATUS), *self.place.beside]

    def all_rows(self) -> Iterator[Row]:
        return as_rows([*self.rows, *self.tables])


@dataclass(frozen=True)
class Job:
    subject: Subject
    methods: tuple[Method, ...]
    #: On each of them, the sample was the start of the last one's.
    dates: tuple[date, ...]
    leaders: tuple[Group, ...] = ()
    place: Place = Place()

    @property
    def series_id(self) -> str:
        return self.subject.settings.id

    @cached_property
    def cost_class(self) -> Hashable:
        """Jobs of one class take about equally long."""
        settings = self.subject.settings
        sizes = len(self.subject.vintages).bit_length(), (len(self.dates) - 1).bit_length()
        return sizes, *((method.name, settings_hash(settings, method)) for method in self.methods)

    def run(self) -> list[Outcome]:
        """Halve a run of dates that fails, so that each date ends as it would have alone."""
        try:
            studies = self._studies()
        except DataError as error:
            return self.failed(error)
        attempts = [attempt(method, studies) for method in self.methods]
        setback = next((one.error for one in attempts if one.error), None)
        if setback is None or len(self.dates) == 1:
            return [self._outcome([piece for one in attempts for piece in one.pieces])]
        if isinstance(setback, LookAheadError):
            return self.failed(setback)
        half = len(self.dates) // 2
        return [*self._on(self.dates[:half]).run(), *self._on(self.dates[half:]).run()]

    def failed(self, error: Exception) -> list[Outcome]:
        """Return the outcomes of a job that could not be run at all."""
        settings = self.subject.settings
        return [
            self._on([day])._outcome(
                [(STATUS, failure_row(settings, day, one, error)) for one in self.methods]
            )
            for day in self.dates
        ]

    def fingerprints(self) -> dict[tuple[str, date], str]:
        """Return what each method's results would carry on each date, where it would have any."""
        found: dict[tuple[str, date], str] = {}
        studies = None
        for method in self.methods:
            # The job meets the same error when it runs, and records it then.
            with suppress(Exception):
                studies = studies or self._studies()
                each = zip(self.dates, fingerprints(studies.of(method), method), strict=True)
                found |= {(method.name, day): fingerprint for day, fingerprint in each}
        return found

    def _studies(self) -> Studies:
        return self.subject.studies(self.dates, self.leaders)

    def _on(self, dates: Sequence[date]) -> "Job":
        return replace(self, dates=tuple(dates))

    def _outcome(self, pieces: Sequence[Piece]) -> Outcome:
        if len(self.dates) == 1:
            return Outcome(self.series_id, self.dates, self.place, rows=list(as_rows(pieces)))
        return Outcome(self.series_id, self.dates, self.place, tables=list(pieces))
