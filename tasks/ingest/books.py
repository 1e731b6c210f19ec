"""Ingesting a book: its lists join those that are stored, and its own series follows from their profits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

import numpy as np
import pyarrow as pa

from ...analyses.book import Book
from ...calendars.periods import to_date, to_day
from ...config import SeriesConfig
from ...config.derived import input_ids
from ...config.sources import PositionsSource
from ...core.errors import DataError
from ...sources import Finding, SourceError
from ...sources.delivery import attempt
from ...sources.positions.reading import read_positions
from ...sources.providers import describe
from ...sources.raw import Raw
from ...sources.reader import read_bytes
from ...storage import Store
from .combine import Combined, over_by
from .derive import follow
from .holdings.holdings import Holdings
from .holdings.portfolio import BASE
from .holdings.stored_lists import changed_lists, dated, load_versions, new_versions, repeats_newest
from .ingested import Ingested
from .vintages import Vintages


def read_by(entry: SeriesConfig, others: Mapping[str, Ingested]) -> dict[str, Ingested]:
    """Return the series that a book may be valued by. An entry in `prices` stands for all of its own."""
    assert isinstance(entry.source, PositionsSource)
    names, entries = set(input_ids(entry)), tuple(f"{name}." for name in entry.source.prices)
    return {name: one for name, one in others.items() if name in names or name.startswith(entries)}


def holdings_from(entry: SeriesConfig, read: Mapping[str, Ingested], versions: pa.Table) -> Holdings:
    """A book waits for the prices that are published last."""
    lag_days = max([entry.lag_days, *(one.settings.lag_days for one in read.values())])
    market = {name: one.holding for name, one in read.items() if len(one.vintages)}
    return Holdings(entry.model_copy(update={"lag_days": lag_days}), market, versions)


@dataclass(frozen=True)
class BookKeeper:
    """Ingests the books of one run. `as_of` is the monitor's date, and None in a backfill."""

    store: Store
    today: date
    as_of: date | None

    def ingest(self, entry: SeriesConfig, stored: Vintages, others: Mapping[str, Ingested]) -> Ingested:
        """Return the book, or raise SourceError if it can't be valued. Without its file, the lists stand."""
        read, versions = read_by(entry, others), load_versions(self.store, entry.id)
        _check_prices_came(entry, read)
        series = Ingested(entry, entry.id, stored, beside=read)
        try:
            series = self._with_file(series, versions)
            versions = pa.concat_tables([versions, series.added_lists])
        except SourceError as error:
            if not len(versions):
                raise
            finding = Finding("source_failed", "error", f"{error}. The stored lists are used.")
            series = replace(series, error=str(error), findings=(finding,))
        holdings = holdings_from(entry, read, versions)
        try:
            own = _own_series(holdings.book, to_day(self.today))
        except DataError as error:
            raise SourceError(f"{describe(entry.source)}: {error}") from None
        news = [one.vintages.known_from.max() for one in holdings.market.values()]
        known_from = max(*news, to_day(max(versions["known_from"].unique().to_pylist())))
        if known_from <= stored.known_from.max(initial=0):
            known_from = max(to_day(self.today), stored.known_from.max())
        added, _ = follow(stored, lambda _: own, [int(known_from)])
        return replace(
            series, settings=holdings.settings, vintages=stored + added, added=added, book=holdings
        )

    def _with_file(self, series: Ingested, versions: pa.Table) -> Ingested:
        source = series.settings.source
        assert isinstance(source, PositionsSource)
        content = attempt(source, read_bytes, source.path)
        positions = (
            content if isinstance(content, SourceError) else attempt(source, read_positions, content, source)
        )
        if isinstance(positions, SourceError):
            raise positions
        assert isinstance(content, bytes)
        lines, raw = positions.lines, Raw(content)
        if source.date == "latest":
            lines = dated(lines, self._newest_close(series.beside))
        added = new_versions(versions, lines, source, self.today)
        if source.date == "latest" and repeats_newest(versions, lines):
            added = added.slice(0, 0)
        raw.keep(self.store)
        return replace(
            series,
            added_lists=added,
            findings=(*positions.findings, *changed_lists(versions, added)),
            checksum=raw.checksum,
            fetched_at=datetime.now(UTC),
        )

    def _newest_close(self, read: Mapping[str, Ingested]) -> date:
        """Return the last working day before the run's, or the run's own if all prices have reached it."""
        day = self.as_of or self.today
        days = [one.vintages.days for one in read.values() if len(one.vintages)]
        before = int(np.busday_offset(day, -1, "forward").astype(np.int64))
        if all(to_day(day) in own for own in days if before in own) and any(
            to_day(day) in own for own in days
        ):
            return day
        return to_date(before)


def _check_prices_came(entry: SeriesConfig, read: Mapping[str, Ingested]) -> None:
    """A book that is valued without a whole entry of prices would look far safer than it is."""
    assert isinstance(entry.source, PositionsSource)
    for name in (*entry.source.prices, *(rate.series for rate in entry.source.rates.values())):
        members = [one for key, one in read.items() if key == name or key.startswith(f"{name}.")]
        if not any(len(one.vintages) for one in members):
            why = next((one.error for one in members if one.error), "there is no such series")
            raise SourceError(f"its input {name} has no observations: {why}")


def _own_series(book: Book, today: int) -> Combined:
    """Return the index from the date of the first list, which need not be a day with prices."""
    start = max(book.list_days[0], book.days[0])
    later = (book.days > start) & (book.days <= over_by(book.days, book.carried[-1] & book.held[-1], today))
    return Combined(np.append(start, book.days[later]), np.append(BASE, book.index[later]))
