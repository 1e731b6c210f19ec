"""Ingest: fetch every source, and join what it delivers with what the store holds."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cached_property, partial

from ...calendars.periods import to_date
from ...config import SeriesConfig
from ...config.calls import choose, covers, unknown_series
from ...config.derived import in_order, input_ids, named, with_inputs
from ...sources import Finding, Reading, SourceError
from ...sources.delivery import fetch_files, read_entries
from ...sources.providers import describe
from ...sources.raw import Raw
from ...sources.reader.layouts.headers import other_spelling
from ...sources.reading import counted
from ...storage import Store
from .bars import complete
from .books import BookKeeper, read_by
from .columns import column_id, column_settings, known_columns
from .ingested import Ingested, add_to_batch, findings_as_of
from .making import Maker
from .merge import new_rows
from .reading_memo import ColumnResult, ReadingMemo
from .stored_book import stored_series
from .vintages import Vintages, load_vintages

__all__ = ["Ingested", "add_to_batch", "findings_as_of", "ingest"]

#: For each series of an entry: what was read, what is recalled of an unchanged file, or why nothing came.
_Delivered = Mapping[str | None, Reading | ColumnResult | SourceError]


def ingest(
    entries: Sequence[SeriesConfig],
    store: Store,
    today: date,
    only: Collection[str] = (),
    as_of: date | None = None,
    retired: Sequence[SeriesConfig] = (),
) -> list[Ingested]:
    """Fetch the entries' sources, or only those of some ids and of the series that these are made from.

    Raw files are kept; no table is written. An edited definition counts from the newest date that the
    inputs have by `as_of`, which is the monitor's date. The `retired` entries are not fetched, but their
    stored prices still value the days on which a book held them.
    """
    choose(entries, only)
    needed = [name for name in with_inputs(entries, only) if any(covers(entry, name) for entry in entries)]
    chosen = named(entries, needed) if only else list(entries)
    ingestion = _Ingestion(store, entries, chosen, today)
    by_entry: dict[str, list[Ingested]] = {}
    for raw, sharing in fetch_files([entry for entry in chosen if not input_ids(entry)], store):
        by_entry |= ingestion.take(raw, sharing)
    ingestion.memo.save()
    by_id = {series.settings.id: series for members in by_entry.values() for series in members}
    maker, keeper = Maker(store, today, as_of), BookKeeper(store, today, as_of)
    for entry in in_order(chosen):
        if entry.kind == "book":
            by_id[entry.id] = ingestion.value(entry, by_id, keeper, retired)
            needed += read_by(entry, by_id)
        else:
            by_id[entry.id] = ingestion.make(entry, by_id, maker)
        by_entry[entry.id] = [by_id[entry.id]]
    return _select([series for entry in chosen for series in by_entry[entry.id]], only, needed)


def _select(ingested: list[Ingested], only: Collection[str], needed: Collection[str]) -> list[Ingested]:
    """Keep the series that are asked for or needed. An unexpanded entry answers for its columns."""
    if not only:
        return ingested
    selected = set(needed)
    for name in only:
        found = {s.settings.id for s in ingested if s.answers_to(name)}
        if not found:
            raise unknown_series(name, [series.settings.id for series in ingested])
        selected |= found
    return [series for series in ingested if series.settings.id in selected]


class _Ingestion:
    """Joins files with what the store holds, which it reads in a few queries."""

    def __init__(
        self, store: Store, entries: Sequence[SeriesConfig], chosen: Sequence[SeriesConfig], today: date
    ) -> None:
        self._store, self._today, self._chosen = store, today, chosen
        self._entry_ids = {entry.id for entry in entries}
        self.memo = ReadingMemo(store, self._entry_ids)
        rows = store.rows("SELECT series_id, entry_id, checksum, fetched_at FROM series ORDER BY series_id")
        self._rows = {row["series_id"]: row for row in rows}

    @cached_property
    def _vintages(self) -> dict[str, Vintages]:
        """Loaded when they are first needed, so that they take no memory while the first file is parsed."""
        expanding = tuple(f"{entry.id}." for entry in self._chosen if entry.source.expands)
        columns = [series_id for series_id in self._rows if series_id.startswith(expanding)]
        return load_vintages(self._store, [*(entry.id for entry in self._chosen), *columns])

    def take(self, raw: Raw | SourceError, entries: list[SeriesConfig]) -> dict[str, list[Ingested]]:
        """Return the series of the entries that share a file, by entry."""
        if isinstance(raw, SourceError):
            return {entry.id: list(self._merge(entry, raw, None).values()) for entry in entries}
        recalled = {e.id: self.memo.recall(e, raw.checksum, partial(self._stored, e)) for e in entries}
        read = read_entries(raw, [entry for entry in entries if recalled[entry.id] is None])
        taken, is_parsed = {}, bool(read)
        for entry in entries:
            is_new = isinstance(read.get(entry.id), dict)
            merged = self._merge(entry, recalled[entry.id] or read.pop(entry.id), raw.checksum)
            # One series that fails must not have the file parsed every day for all the others.
            if is_new and not all(series.error for series in merged.values()):
                outcomes = {
                    c: ColumnResult(s.vintages, s.findings, s.dated, s.error) for c, s in merged.items()
                }
                self.memo.remember(entry, raw.checksum, outcomes)
            taken[entry.id] = list(merged.values())
        # A file that is recalled was kept when it was read, but its server may have sent new validators.
        if (is_parsed or raw.validators) and any(not s.error for members in taken.values() for s in members):
            raw.keep(self._store)
        return taken

    def make(self, entry: SeriesConfig, others: Mapping[str, Ingested], maker: Maker) -> Ingested:
        """Return a series that is made from others."""
        stored = self._stored(entry, None)
        try:
            return maker.make(entry, stored, others)
        except SourceError as error:
            return self._failed(maker.as_stored(entry, stored, others), str(error))

    def value(
        self,
        entry: SeriesConfig,
        others: Mapping[str, Ingested],
        keeper: BookKeeper,
        retired: Sequence[SeriesConfig],
    ) -> Ingested:
        """Return a book."""
        stored = self._stored(entry, None)
        try:
            return keeper.ingest(
                entry, stored, {**stored_series(self._store, named(retired, input_ids(entry))), **others}
            )
        except SourceError as error:
            return self._failed(Ingested(entry, entry.id, stored), str(error))

    def _stored(self, entry: SeriesConfig, column: str | None) -> Vintages:
        return self._vintages.get(column_id(entry, column)) or Vintages()

    def _merge(
        self, entry: SeriesConfig, readings: _Delivered | SourceError, checksum: str | None
    ) -> dict[str | None, Ingested]:
        delivered = dict(self._with_stored_columns(entry, readings))
        del readings
        # Each reading is let go once it is merged, as are the stored rows that the merged ones replace.
        return {
            column: self._merge_column(entry, column, delivered.pop(column), checksum)
            for column in list(delivered)
            # An entry of its own overrides the settings of one column.
            if column is None or column_id(entry, column) not in self._entry_ids
        }

    def _with_stored_columns(self, entry: SeriesConfig, readings: _Delivered | SourceError) -> _Delivered:
        """Give an error to each of the entry's series that nothing came for."""
        columns = known_columns(entry, self._rows)
        if isinstance(readings, SourceError):
            failed: Sequence[str | None] = columns or [None]
            return dict.fromkeys(failed, readings)
        if not columns:
            return readings
        # A column that its provider now spells another way goes on under the id that it has.
        stored, spelt = set(columns), {c: other_spelling(c) for c in readings if c}
        renamed: dict[str | None, str | None] = {
            c: other
            for c, other in spelt.items()
            if other in stored and c not in stored and other not in readings
        }
        delivered = {renamed.get(column, column): reading for column, reading in readings.items()}
        what, others = ("series", "where") if entry.source.split_by else ("column", "columns")
        advice = f"list the others in {others}, or set keep_history = false"
        return delivered | {
            column: SourceError(f"{describe(entry.source)}: the {what} {column!r} is gone; {advice}")
            for column in columns
            if column not in delivered and entry.source.keep_history
        }

    def _merge_column(
        self,
        entry: SeriesConfig,
        column: str | None,
        reading: Reading | ColumnResult | SourceError,
        checksum: str | None,
    ) -> Ingested:
        settings, stored = column_settings(entry, column), self._stored(entry, column)
        if isinstance(reading, SourceError):
            return self._failed(Ingested(settings, entry.id, stored), str(reading))
        if isinstance(reading, ColumnResult) and reading.error:
            return self._failed(Ingested(settings, entry.id, stored), reading.error)
        if isinstance(reading, ColumnResult):
            return Ingested(
                settings,
                entry.id,
                stored,
                findings=reading.findings,
                dated=reading.dated,
                checksum=checksum,
                fetched_at=datetime.now(UTC),
            )
        whole, completed = complete(self._store, settings.id, stored, reading)
        try:
            added = new_rows(whole, reading, settings, self._today)
        except SourceError as error:
            return self._failed(Ingested(settings, entry.id, stored), f"{describe(entry.source)}: {error}")
        vintages = self._vintages[settings.id] = whole + added
        return Ingested(
            settings,
            entry.id,
            vintages,
            added,
            completed=completed,
            findings=(*reading.findings, *_kept_history(vintages, reading)),
            dated=reading.dated,
            checksum=checksum,
            fetched_at=datetime.now(UTC),
        )

    def _failed(self, series: Ingested, error: str) -> Ingested:
        days = series.vintages.current().days
        outcome = (
            f"The stored data, up to {to_date(days[-1])}, are used" if len(days) else "Nothing is stored"
        )
        row = self._rows.get(series.settings.id, {})
        return replace(
            series,
            error=error,
            findings=(Finding("source_failed", "error", f"{error}. {outcome}."),),
            checksum=row.get("checksum"),
            fetched_at=row.get("fetched_at"),
        )


def _kept_history(vintages: Vintages, reading: Reading) -> Iterator[Finding]:
    if kept := len(vintages.current()) - len(reading.values):
        detail = f"Kept {counted(kept, 'stored value')} that the source no longer has; see keep_history."
        yield Finding("dropped_history", "info", detail)
