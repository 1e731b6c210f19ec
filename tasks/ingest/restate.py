"""Letting a series' configured definition count from an earlier date, to correct a mistyped one."""

from datetime import date

from ...config import Config, ConfigError
from ...config.calls import unknown_series
from ...config.sources import DerivedSource
from ...storage import Batch, Store
from .definitions import Definition, definition_rows, stored_definitions


def restate(config: Config, name: str, since: date | None) -> bool:
    """Add a definition that counts from the close of `since`, or from the start.

    The earlier definitions stay, since forecasts were made for them. Returns False if there are none.
    """
    entry = next((entry for entry in config.series if entry.id == name), None)
    if entry is None:
        raise unknown_series(name, [entry.id for entry in config.series])
    if not isinstance(entry.source, DerivedSource):
        raise ConfigError(f"{name} is no portfolio, sum or ratio, so it has no definition to restate")
    store, today = Store.open(config.store), config.day_of()
    if since and since > today:
        raise ConfigError(f"--from {since} is in the future; edit the definition when it takes effect")
    with store.lock("ingest"):
        if not (definitions := stored_definitions(store).get(name)):
            return False
        batch = Batch()
        batch.put(
            "definitions",
            definition_rows(name, [*definitions, Definition(entry.source, since or date.min, today)]),
        )
        with store.run("restate", today) as run:
            run.commit(batch)
    return True
