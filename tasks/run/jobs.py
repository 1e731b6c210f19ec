"""The unit of work: one series on one date. A job carries its data, so it runs on any machine."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...config import SeriesConfig
from ...core.errors import DataError
from ..ingest.vintages import Vintages
from ..leaders.groups import Group
from ..leaders.leads import Lead, leads
from ..prepare.sample import Sample
from ..prepare.stages import prepare
from ..study import Row
from .analyse import STATUS, analyse, refuse
from .fingerprint import fingerprint

ON_STORED_DATA = "The source failed, so this rests on the stored observations."


@dataclass(frozen=True)
class Outcome:
    series_id: str
    as_of: date
    rows: list[Row]


@dataclass(frozen=True)
class Job:
    settings: SeriesConfig
    vintages: Vintages
    as_of: date
    as_known: bool = False
    source_error: str | None = None
    leaders: tuple[Group, ...] = ()

    @property
    def cost_class(self) -> Hashable:
        """Jobs of one class take about equally long."""
        settings = self.settings
        return settings.analyses, settings.marst, settings.predictability, len(self.vintages).bit_length()

    def run(self) -> Outcome:
        try:
            rows = analyse(self._observations(), self.settings, self.as_of, self._leads)
        except DataError as error:
            rows = refuse(self.settings, self.as_of, error)
        return Outcome(self.settings.id, self.as_of, self.mark_source(rows))

    def failed(self, error: Exception) -> Outcome:
        """Return the outcome of a job that could not be run at all."""
        return Outcome(
            self.settings.id, self.as_of, self.mark_source(refuse(self.settings, self.as_of, error))
        )

    def fingerprint(self) -> str | None:
        """Return the fingerprint that the results would carry, or None if there would be none."""
        try:
            sample = prepare(self._observations(), self.settings, self.as_of)
            return fingerprint(sample, self.settings, self._leads(sample))
        except Exception:  # noqa: BLE001
            # The job meets the same error when it runs, and records it then.
            return None

    def mark_source(self, rows: list[Row]) -> list[Row]:
        """If the source failed, say so in a status row of its own and in those of the analyses."""
        source = {"series_id": self.settings.id, "as_of": self.as_of, "analysis": "source"}
        if self.source_error is None:
            # A series without analyses needs a row too, or its last failure would stay its newest status.
            return rows if self.settings.analyses else [(STATUS, source | {"status": "ok"})]
        marked = [
            (table, row | {"message": f"{row['message'] or ''} {ON_STORED_DATA}".lstrip()})
            if table == STATUS and row["status"] in {"ok", "unchanged"}
            else (table, row)
            for table, row in rows
        ]
        return [*marked, (STATUS, source | {"status": "failed", "message": self.source_error})]

    def _leads(self, sample: Sample) -> tuple[Lead, ...]:
        return leads(self.leaders, sample.days, self.vintages, self.settings)

    def _observations(self) -> pd.Series:
        if not len(self.vintages):
            raise DataError(self.source_error or "the source has no observations")
        return self.vintages.known_at(self.as_of) if self.as_known else self.vintages.newest()


def run_timed(jobs: Sequence[Job]) -> tuple[list[Outcome], float]:
    started = time.perf_counter()
    return [job.run() for job in jobs], time.perf_counter() - started
