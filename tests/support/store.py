"""Made-up rows for tests of the store."""

from datetime import date, timedelta

import duckdb

from foreshock.storage import Batch, Store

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
