"""Made-up rows for tests of the store."""

from datetime import date, timedelta
from uuid import uuid4

import duckdb
import numpy as np

from foreshock.calendars.periods import to_day, to_days
from foreshock.config import series_config
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest.ingested import Ingested
from foreshock.tasks.ingest.vintages import Vintages, load_vintages

DAY = date(2024, 1, 31)


def day(offset):
    return DAY + timedelta(offset)


def analysis(value):
    """Rows for three tables that all carry `value`, so that a partial commit would show."""
    return [
        ("analysis_status", {"analysis": "marst", "status": "ok", "message": str(value)}),
        ("fits", {"model": "marst", "mode_rank": 1, "loglik": value}),
        *(("forecasts", {"model": "marst", "horizon": horizon, "q50": value}) for horizon in (1, 3)),
    ]


def publish(store, series_id, as_of, rows):
    batch = Batch()
    batch.results(series_id, as_of, rows)
    store.commit(batch)


def put(store, table, rows):
    batch = Batch()
    batch.put(table, rows)
    store.commit(batch)


def client_query(root, sql):
    """Answer as a DuckDB client that knows nothing of Foreshock would."""
    with duckdb.connect(root / "foreshock.duckdb", read_only=True) as client:
        return client.execute(sql).fetchall()


def project(folder):
    """Write a configuration in `folder`, and return its empty store."""
    (folder / "foreshock.toml").write_text(
        '[[series]]\nid = "a"\nkind = "commodity"\nsource = { type = "file", path = "a.csv" }\n'
    )
    return Store.create(folder / "store")


def deliver(store, series_id, values):
    """Store a Series as the newest vintage, which withdraws the dates that it lacks. Return all vintages."""
    held = store.rows("SELECT date, value FROM observations WHERE series_id = ?", [series_id])
    held = {row["date"]: row["value"] for row in held}
    new = dict.fromkeys(held) | dict(zip(values.index.date, values, strict=True))
    stamp = {"series_id": series_id, "known_from": DAY, "checksum": uuid4().hex}
    rows = [stamp | {"date": on, "value": value} for on, value in new.items() if value != held.get(on)]
    put(store, "observation_vintages", rows)
    return load_vintages(store, [series_id])[series_id]


def vintage(values, known_from=date(2021, 1, 1)):
    stamp = np.full(len(values), to_day(known_from))
    return Vintages(to_days(values.index), stamp, stamp, values.to_numpy(float))


def ingested(series_id, values, kind="price", **keys):
    """A series as its source delivered it, from a Series or from Vintages."""
    entry = series_config(id=series_id, kind=kind, source={"type": "file", "path": "unused"}, **keys)
    return Ingested(entry, series_id, values if isinstance(values, Vintages) else vintage(values))
