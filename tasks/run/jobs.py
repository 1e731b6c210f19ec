"""The unit of work: one series on one date, or one rolling analysis of it on a run of dates.

A job carries its data, so it runs on any machine.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pyarrow as pa

from ...analyses.sample import Sample
from ...analyses.study import Lead, Row
from ...config import SeriesConfig
from ...core.errors import DataError
from ...registry.analyses import Method
from ...registry.own import LookAheadError
from ..ingest.holdings import Holding, returns_of
from ..ingest.vintages import Vintages
from ..leaders.groups import Group
from ..leaders.leads import leads
from ..prepare.stages import native_frequency
from .analyse import STATUS, analyse, refuse, roll
from .fingerprint import fingerprints
from .methods import methods_of
from .studies import Studies

ON_STORED_DATA = "The source failed, so this rests on the stored observations."


@dataclass(frozen=True)
class Outcome:
    series_id: str
    as_of: date
    rows: list[Row]
    #: The analyses whose stored results it replaces. None stands for all of the date's.
    replaces: tuple[str, ...] | None = None
    #: For a run of dates: the tables, and an outcome for each date that had to be run alone.
    tables: Sequence[tuple[str, pa.Table]] = ()
    singles: Sequence["Outcome"] = ()


@dataclass(frozen=True)
class Job:
    settings: SeriesConfig
    vintages: Vintages
    as_of: date
    as_known: bool = False
    source_error: str | None = None
    leaders: tuple[Group, ...] = ()
    #: None stands for all that the series has.
    only: tuple[Method, ...] | None = None
    replaces: tuple[str, ...] | None = None
    #: The status rows of the analyses that have nothing new.
    unchanged: Sequence[dict[str, Any]] = ()
    #: The other dates of a run, on each of which the sample was the start of that of `as_of`.
    earlier: tuple[date, ...] = ()
    holdings: tuple[Holding, ...] = ()

    @property
    def series_id(self) -> str:
        return self.settings.id

    @property
    def dates(self) -> tuple[date, ...]:
        return (*self.earlier, self.as_of)

    @property
    def methods(self) -> tuple[Method, ...]:
        if self.only is not None:
            return self.only
        return methods_of(self.settings, native_frequency(self.vintages.newest(), self.settings, self.as_of))

    @property
    def cost_class(self) -> Hashable:
        """Jobs of one class take about equally long."""
        settings, sizes = self.settings, (len(self.vintages).bit_length(), len(self.earlier).bit_length())
        names = settings.analyses if self.only is None else tuple(method.name for method in self.only)
        return names, settings.marst, settings.predictability, sizes

    def on(self, dates: Sequence[date]) -> "Job":
        return replace(self, as_of=dates[-1], earlier=tuple(dates[:-1]))

    def run(self) -> Outcome:
        if self.earlier:
            return self._joined(list(self._run_dates()))
        try:
            one = self.studies()
        except DataError as error:
            return self.failed(error)
        return self._outcome(
            analyse(
                one.observations, self.settings, self.as_of, one.leads, one.bars, self.methods, one.holdings
            )
        )

    def failed(self, error: Exception) -> Outcome:
        """Return the outcome of a job that could not be run at all."""
        if self.earlier:
            return self._joined([self.on([day]).failed(error) for day in self.dates])
        return self._outcome(refuse(self.settings, self.as_of, self.methods, error))

    def studies(self) -> Studies:
        if not len(self.vintages):
            raise DataError(self.source_error or "the source has no observations")
        known = self.vintages.known_by(self.as_of) if self.as_known else self.vintages
        holdings = returns_of(self.holdings, self.as_of if self.as_known else date.max)
        return Studies(known.newest(), self.settings, self.dates, self._leads, known.bars(), holdings)

    def fingerprints(self) -> dict[str, list[str]]:
        """Return the fingerprints that each method's results would carry, where it would have any."""
        found, studies = {}, None
        for method in self.methods:
            # The job meets the same error when it runs, and records it then.
            with suppress(Exception):
                studies = studies or self.studies()
                found[method.name] = fingerprints(studies.of(method), method)
        return found

    def mark_source(self, rows: list[Row]) -> list[Row]:
        """If the source failed, say so in a status row of its own and in those of the analyses."""
        source = {"series_id": self.settings.id, "as_of": self.as_of, "analysis": "source"}
        if self.source_error is None:
            # A series without analyses needs a row too, or its last failure would stay its newest status.
            return rows or [(STATUS, source | {"status": "ok"})]
        marked = [
            (table, row | {"message": f"{row['message'] or ''} {ON_STORED_DATA}".lstrip()})
            if table == STATUS and row["status"] in {"ok", "unchanged"}
            else (table, row)
            for table, row in rows
        ]
        return [*marked, (STATUS, source | {"status": "failed", "message": self.source_error})]

    def _leads(self, sample: Sample) -> tuple[Lead, ...]:
        return leads(self.leaders, sample.days, self.vintages, self.settings)

    def _outcome(self, rows: list[Row]) -> Outcome:
        rows = self.mark_source([*rows, *((STATUS, row) for row in self.unchanged)])
        return Outcome(self.settings.id, self.as_of, rows, self.replaces)

    def _run_dates(self) -> Iterator[Outcome]:
        """Halve a run that fails, so that each date ends as its scheduled run would have."""
        try:
            tables = roll(self.methods[0], self.studies())
        except LookAheadError as error:
            yield self.failed(error)
        except Exception:  # noqa: BLE001
            half = len(self.dates) // 2
            yield from (self.on(part).run() for part in (self.dates[:half], self.dates[half:]))
        else:
            yield Outcome(self.settings.id, self.as_of, [], self.replaces, tables)

    def _joined(self, parts: Sequence[Outcome]) -> Outcome:
        tables = [table for part in parts for table in part.tables]
        singles = [one for part in parts for one in (part, *part.singles) if one.rows]
        return Outcome(self.settings.id, self.as_of, [], self.replaces, tables, singles)
