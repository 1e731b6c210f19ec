"""Retiring a series: it keeps its history, and no run, `status`, report or `latest_` view shows it."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime

from ...config import Config, ConfigError, SeriesConfig
from ...config.calls import unknown_series
from ...config.leaders import matches
from ...storage import Batch, Store
from ..ingest.columns import column_id, column_settings, known_columns
from ..ingest.ingested import Ingested
from ..ingest.vintages import load_vintages

_KNOWN = """
    SELECT series_id, entry_id FROM series
    UNION SELECT series_id, series_id FROM analysis_status
    UNION SELECT series_id, series_id FROM retired_series
"""


def retired_ids(store: Store) -> set[str]:
    return {row["series_id"] for row in store.rows("SELECT series_id FROM retired_series")}


def retire(config: Config, names: Sequence[str], undo: bool = False) -> list[str]:
    """Retire series, or bring them back, and return the ids that changed. An entry stands for its columns."""
    store, chosen = Store.open(config.store), set()
    known = [(row["series_id"], row["entry_id"]) for row in store.rows(_KNOWN)]
    for name in names:
        members = {series for series, entry in known if name in (series, entry)}
        if not members and name not in (configured := [entry.id for entry in config.series]):
            raise unknown_series(name, [*configured, *(series for series, _ in known)])
        chosen |= members or {name}
    changed = sorted(chosen & retired_ids(store) if undo else chosen - retired_ids(store))
    batch = Batch()
    for name in changed:
        if undo:
            batch.delete("retired_series", series_id=name)
        else:
            batch.put("retired_series", [{"series_id": name, "retired_at": datetime.now(UTC)}])
    store.commit(batch)
    return changed


def active_entries(config: Config, store: Store, retired: Collection[str]) -> Sequence[SeriesConfig]:
    """Return the entries that still have a series to fetch."""
    if not retired:
        return config.series
    stored = {row["series_id"]: row for row in store.rows("SELECT series_id, entry_id FROM series")}

    def ids(entry: SeriesConfig) -> list[str]:
        return [column_id(entry, column) for column in known_columns(entry, stored)] or [entry.id]

    return [entry for entry in config.series if any(name not in retired for name in ids(entry))]


def retired_leaders(config: Config, store: Store, retired: Collection[str]) -> list[Ingested]:
    """Return the retired series that lead others, as they are stored. Their past moves still count."""
    leaders = {leader for entry in config.series for leader in entry.leaders}
    if not (retired and leaders):
        return []
    entries = {entry.id: entry for entry in config.series}
    found = [
        (name, entry)
        for name, entry in (row.values() for row in store.rows("SELECT series_id, entry_id FROM series"))
        if name in retired and entry in entries and any(matches(one, name, entry) for one in leaders)
    ]
    stored = load_vintages(store, [name for name, _ in found])
    return [
        Ingested(column_settings(entries[entry], name[len(entry) + 1 :] or None), entry, stored[name])
        for name, entry in found
    ]


def refuse_retired(config: Config, only: Collection[str]) -> None:
    """Raise if a series that was asked for by name is retired."""
    store = Store.create(config.store)
    if only and (retired := retired_ids(store)):
        idle = {entry.id for entry in config.series} - {e.id for e in active_entries(config, store, retired)}
        for name in only:
            if name in retired or name in idle:
                raise ConfigError(f"{name} is retired; `foreshock retire --undo {name}` brings it back")
