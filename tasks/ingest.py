"""Ingest: fetch every source, and join what it delivers with what the store holds."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..config import ConfigError, SeriesConfig
from ..config.load import nearest
from ..sources import Finding, Reading, SourceError
from ..sources.delivery import Delivery, deliver
from ..sources.periods import Calendar, to_date
from ..sources.providers import describe
from ..sources.reading import counted
from ..storage import Batch, Store
from .merge import new_rows
from .quality import check_quality
from .vintages import Vintages, load_vintages


@dataclass(frozen=True)
class Ingested:
    """One series after its source was asked. If that failed, `vintages` are what the store holds."""

    settings: SeriesConfig
    #: The configuration's entry: the series' own id, unless the entry has `columns`.
    entry_id: str
    vintages: Vintages
    added: Vintages = field(default_factory=Vintages)
    error: str | None = None
    findings: tuple[Finding, ...] = ()
    dated: bool = True
    checksum: str | None = None
    fetched_at: datetime | None = None

    @cached_property
    def observations(self) -> pd.Series | None:
        """The newest vintage, or None if there is nothing to analyse."""
        return self.vintages.newest() if len(self.vintages) else None


def ingest(
    entries: Sequence[SeriesConfig], store: Store, today: date, only: Collection[str] = ()
) -> list[Ingested]:
    """Fetch the entries' sources, or only those of some ids. Raw files are kept; no table is written."""
    chosen = [entry for entry in entries if not only or any(_covers(entry, name) for name in only)]
    _check_ids(only, [entry.id for entry in entries], chosen)
    stored = _Stored(store, entries, chosen)
    ingested: list[Ingested] = []
    for raw, deliveries in deliver(chosen, store):
        merged = [series for delivery in deliveries for series in stored.merge(delivery, today)]
        if raw and any(series.error is None for series in merged):
            stamp: dict[str, Any] = {"checksum": raw.keep(store), "fetched_at": datetime.now(UTC)}
            merged = [series if series.error else replace(series, **stamp) for series in merged]
        ingested += merged
    places = {entry.id: place for place, entry in enumerate(entries)}
    return _select(sorted(ingested, key=lambda series: places[series.entry_id]), only)


def _covers(entry: SeriesConfig, name: str) -> bool:
    return name == entry.id or (entry.source.columns is not None and name.startswith(f"{entry.id}."))


def _check_ids(only: Collection[str], valid: list[str], chosen: Sequence[SeriesConfig]) -> None:
    for name in only:
        if not any(_covers(entry, name) for entry in chosen):
            raise _unknown_series(name, valid)


def _unknown_series(name: str, valid: list[str]) -> ConfigError:
    return ConfigError(f"there is no series {name!r}; the nearest is {nearest(name, valid)!r}")


def _select(ingested: list[Ingested], only: Collection[str]) -> list[Ingested]:
    """Keep the series that were asked for. An entry that could not be expanded answers for its columns."""
    if not only:
        return ingested
    selected: set[str] = set()
    for name in only:
        found = {s.settings.id for s in ingested if name == s.entry_id or _covers(s.settings, name)}
        if not found:
            raise _unknown_series(name, [series.settings.id for series in ingested])
        selected |= found
    return [series for series in ingested if series.settings.id in selected]


class _Stored:
    """What the store holds for some entries, read in two queries."""

    def __init__(self, store: Store, entries: Sequence[SeriesConfig], chosen: Sequence[SeriesConfig]) -> None:
        self._entry_ids = {entry.id for entry in entries}
        rows = store.rows("SELECT series_id, entry_id, checksum, fetched_at FROM series ORDER BY series_id")
        self._rows = {row["series_id"]: row for row in rows}
        expanding = tuple(f"{entry.id}." for entry in chosen if entry.source.columns)
        columns = [series_id for series_id in self._rows if series_id.startswith(expanding)]
        self._vintages = load_vintages(store, [*(entry.id for entry in chosen), *columns])

    def merge(self, delivery: Delivery, today: date) -> Iterator[Ingested]:
        entry = delivery.entry
        for column, reading in self._outcomes(delivery).items():
            settings = entry if column is None else _expand(entry, column)
            # An entry of its own overrides the settings of one column.
            if column is None or settings.id not in self._entry_ids:
                yield self._merge_series(settings, entry.id, reading, today)

    def _outcomes(self, delivery: Delivery) -> dict[str | None, Reading | SourceError]:
        """Pair each of the entry's series, those known only from the store too, with what came for it."""
        entry, outcomes = delivery.entry, dict(delivery.readings)
        columns: Sequence[str] = entry.source.columns or ()
        if columns == "all":
            members = (name for name, row in self._rows.items() if row["entry_id"] == entry.id != name)
            columns = [name.removeprefix(f"{entry.id}.") for name in members]
        if delivery.error:
            failed: Sequence[str | None] = columns or [None]
            return dict.fromkeys(failed, delivery.error)
        for column in columns if entry.source.keep_history else ():
            problem = (
                f"the column {column!r} is gone; list the others in columns, or set keep_history = false"
            )
            outcomes.setdefault(column, SourceError(f"{describe(entry.source)}: {problem}"))
        return outcomes

    def _merge_series(
        self, settings: SeriesConfig, entry_id: str, reading: Reading | SourceError, today: date
    ) -> Ingested:
        row = self._rows.get(settings.id, {})
        stored = self._vintages.get(settings.id, Vintages())
        before = Ingested(
            settings, entry_id, stored, checksum=row.get("checksum"), fetched_at=row.get("fetched_at")
        )
        if isinstance(reading, SourceError):
            return _failed(before, str(reading))
        try:
            added = new_rows(stored, reading, settings.source, today)
        except SourceError as error:
            return _failed(before, f"{describe(settings.source)}: {error}")
        vintages = stored + added
        findings = (*reading.findings, *_kept_history(vintages, reading))
        return replace(before, vintages=vintages, added=added, findings=findings, dated=reading.dated)


def _expand(entry: SeriesConfig, column: str) -> SeriesConfig:
    source = entry.source.model_copy(update={"column": column, "columns": None})
    return entry.model_copy(update={"id": f"{entry.id}.{column}", "source": source})


def _failed(series: Ingested, error: str) -> Ingested:
    current = series.vintages.current()
    outcome = (
        f"The stored data, up to {to_date(current.days[-1])}, are used."
        if len(current)
        else "Nothing is stored."
    )
    return replace(series, error=error, findings=(Finding("source_failed", "error", f"{error}. {outcome}"),))


def _kept_history(vintages: Vintages, reading: Reading) -> Iterator[Finding]:
    if kept := len(vintages.current()) - len(reading.values):
        detail = f"Kept {counted(kept, 'stored value')} that the source no longer has; see keep_history."
        yield Finding("dropped_history", "info", detail)


def findings_as_of(series: Ingested, as_of: date) -> list[Finding]:
    """Return what reading the source showed, and the doubts about the observations up to `as_of`."""
    findings = [finding for finding in series.findings if (finding.date or as_of) <= as_of]
    checks = check_quality(series.vintages, series.settings, as_of)
    return findings + [finding for finding in checks if series.dated or finding.rule != "stale"]


def add_to_batch(batch: Batch, ingested: Sequence[Ingested], as_of: date) -> None:
    """Put the rows of `series`, `observation_vintages` and `data_quality` in a batch."""
    # An entry that could not be expanded is no series.
    batch.put("series", [_series_row(series) for series in ingested if not series.settings.source.columns])
    if changed := [series for series in ingested if len(series.added)]:
        batch.put("observation_vintages", _vintage_rows(changed))
    findings = []
    for series in ingested:
        key = {"series_id": series.settings.id, "as_of": as_of}
        if found := findings_as_of(series, as_of):
            findings += [key | vars(finding) for finding in found]
        else:
            batch.delete("data_quality", **key)
    batch.put("data_quality", findings)


def _series_row(series: Ingested) -> dict[str, Any]:
    settings, days = series.settings, series.vintages.current().days
    column = f", column {settings.source.column}" if settings.source.column else ""
    return {
        "series_id": settings.id,
        "entry_id": series.entry_id,
        "kind": settings.kind,
        "frequency": Calendar.of(days).frequency if len(days) > 1 else None,
        "source": describe(settings.source) + column,
        "transform": settings.transform,
        "first_date": to_date(days[0]) if len(days) else None,
        "last_date": to_date(days[-1]) if len(days) else None,
        "fetched_at": series.fetched_at,
        "error": series.error,
        "checksum": series.checksum,
    }


def _vintage_rows(changed: Sequence[Ingested]) -> pa.Table:
    owners = np.repeat(np.arange(len(changed)), [len(series.added) for series in changed])
    return pa.table(
        {
            "series_id": pa.array([series.settings.id for series in changed]).take(owners),
            "date": np.concatenate([series.added.days for series in changed]).astype("datetime64[D]"),
            "value": pa.array(np.concatenate([series.added.values for series in changed]), from_pandas=True),
            "known_from": np.concatenate([s.added.known_from for s in changed]).astype("datetime64[D]"),
            "checksum": pa.array([series.checksum for series in changed]).take(owners),
        }
    )
