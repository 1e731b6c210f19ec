"""A book's or a portfolio's holdings from the store alone: nothing is fetched, and nothing is written."""

from collections.abc import Collection, Sequence

from ...config import Config, ConfigError, SeriesConfig
from ...config.calls import unknown_series
from ...config.derived import input_ids, named
from ...config.sources import PortfolioSource, PositionsSource
from ...core.errors import DataError
from ...storage import Store
from .books import holdings_from
from .columns import column_id, column_settings, known_columns
from .holdings.holdings import Holdings
from .holdings.stored_lists import load_versions
from .ingested import Ingested
from .vintages import load_vintages


def stored_holdings(config: Config, series_id: str, also: Collection[str] = ()) -> Holdings:
    """Return what a series holds, as the last run left it. `also` are ids of further series to load."""
    entry = next((entry for entry in config.series if entry.id == series_id), None)
    if entry is None:
        raise unknown_series(series_id, [entry.id for entry in config.series])
    if not isinstance(entry.source, PositionsSource | PortfolioSource):
        raise ConfigError(f"{series_id} is no book or portfolio")
    store, names = Store.open(config.store), [*input_ids(entry), *also]
    read = stored_series(store, named(config.series, names))
    if isinstance(entry.source, PortfolioSource):
        return Holdings(entry, {name: one.holding for name, one in read.items() if len(one.vintages)})
    if not len(versions := load_versions(store, series_id)):
        raise DataError(f"the store has no list of {series_id}; run `foreshock run` first")
    return holdings_from(entry, read, versions)


def stored_series(store: Store, entries: Sequence[SeriesConfig]) -> dict[str, Ingested]:
    """Return the series of some entries as they are stored. An entry of its own overrides a column."""
    if not entries:
        return {}
    rows = {row["series_id"]: row for row in store.rows("SELECT series_id, entry_id FROM series")}
    members = {
        column_id(entry, column): (entry, column)
        for entry in sorted(entries, key=lambda entry: not entry.source.expands)
        for column in (known_columns(entry, rows) if entry.source.expands else [None])
    }
    vintages = load_vintages(store, list(members))
    return {
        name: Ingested(column_settings(entry, column), entry.id, vintages[name])
        for name, (entry, column) in members.items()
    }
