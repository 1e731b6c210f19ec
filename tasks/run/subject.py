"""A series with all the data that its analyses read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...analyses.book import Book
from ...analyses.sample import Sample
from ...analyses.study import Lead
from ...calendars.periods import to_index
from ...config import SeriesConfig
from ...core.errors import DataError
from ...registry.analyses import Method
from ..ingest.holdings.holdings import Holdings
from ..ingest.vintages import Vintages
from ..leaders.groups import Group
from ..leaders.leads import leads
from ..prepare.stages import native_frequency
from .methods import methods_of
from .studies import Studies


@dataclass(frozen=True)
class Subject:
    settings: SeriesConfig
    vintages: Vintages
    #: Whether a date sees the values that were known on it, and not the newest.
    as_known: bool = False
    #: With `as_known`, the day whose knowledge counts for all dates.
    known_on: date | None = None
    holdings: Holdings | None = None
    #: The other series that its methods name as their inputs.
    others: tuple["Subject", ...] = ()
    source_error: str | None = None

    def methods(self, as_of: date) -> tuple[Method, ...]:
        return methods_of(self.settings, native_frequency(self.vintages.newest(), self.settings, as_of))

    def known_by(self, day: date) -> Vintages:
        if not len(self.vintages):
            raise DataError(self.source_error or "the source has no observations")
        return self.vintages.known_by(self.known_on or day) if self.as_known else self.vintages

    def studies(self, dates: Sequence[date], leaders: Sequence[Group] = ()) -> Studies:
        """Return the series as of each of these dates, or raise DataError if nothing was known."""

        def leads_of(sample: Sample) -> tuple[Lead, ...]:
            return leads(leaders, sample.days, self.vintages, self.settings)

        day = self.known_on or dates[-1]
        known = self.known_by(day)
        observations, book = known.newest(), self._book(day, dates[-1])
        if book and self.settings.kind == "book":
            # The index also has the history that the first list would have had.
            observations = pd.Series(book.index, to_index(book.days))[: observations.index[-1]]
        others = {one.settings.id: (one.known_by(day).newest(), one.settings) for one in self.others}
        return Studies(observations, self.settings, dates, leads_of, known.bars(), book, others)

    def _book(self, known_on: date, as_of: date) -> Book | None:
        if self.holdings is None:
            if self.settings.kind == "book":
                raise DataError(self.source_error or "the book has not been valued")
            return None
        return (self.holdings.known_by(known_on) if self.as_known else self.holdings).book_as_of(as_of)
