"""Bounding the store's folder of downloads, each of which repeats a series' whole history."""

from ...storage import Store

_WANTED = """
    SELECT checksum FROM series
    UNION SELECT checksum FROM (
        SELECT series_id, checksum, max(recorded_at) AS recorded_at FROM observation_vintages GROUP BY ALL
    ) QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY recorded_at DESC) <= ?
"""


def prune_raw(store: Store, files_per_series: int) -> None:
    """Keep each series' current download, and the newest that brought values. Needs the ingest lock."""
    kept = store.raw_checksums()
    if kept - {row["checksum"] for row in store.rows("SELECT checksum FROM series")}:
        for checksum in kept - {row["checksum"] for row in store.rows(_WANTED, [files_per_series])}:
            store.delete_raw(checksum)
