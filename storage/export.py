"""The tables as they stood at a date, as plain files for people without DuckDB."""

import shutil
from datetime import date
from pathlib import Path
from typing import Literal

import pyarrow as pa
import pyarrow.parquet as pq

from ..registry.analyses import folders
from .declared import TABLES, VIEWS
from .errors import StoreError, writing_to
from .files import temporary_beside
from .snapshot import Snapshot
from .store import Store
from .text import records, write_csv

FileFormat = Literal["parquet", "csv"]

#: These make sense only as a history, so they are exported whole and not as each series' newest rows.
HISTORIES = (
    "forecast_scores",
    "outcomes",
    "alerts",
    *(name for one in folders().values() for name in one.histories),
)
#: These describe the store more than the series.
LEFT_OUT = ("runs", "observation_vintages")


def export(store: Store, folder: Path, as_of: date | None, file_format: FileFormat) -> Path:
    """Write one file per table to `folder`/DATE, which appears whole or not at all, and return it."""
    with store.snapshot(as_of) as snapshot:
        newest = snapshot.rows("SELECT max(as_of) AS as_of FROM analysis_status")[0]["as_of"]
        if newest is None:
            raise StoreError(no_results(as_of))
        target = folder / (as_of or newest).isoformat()
        aside = temporary_beside(target)
        with writing_to(folder):
            aside.mkdir(parents=True)
            try:
                _write_tables(snapshot, aside, file_format)
                _move_into_place(aside, target)
            finally:
                shutil.rmtree(aside, ignore_errors=True)
    return target


def no_results(as_of: date | None) -> str:
    if as_of is None:
        return "the store holds no results yet; `foreshock run` makes some"
    return f"the store holds no results as of {as_of} or earlier; `foreshock run --as-of {as_of}` makes some"


def _write_tables(snapshot: Snapshot, folder: Path, file_format: FileFormat) -> None:
    for name in (*TABLES, *VIEWS):
        if name not in LEFT_OUT:
            _write_file(snapshot.stream(_query(name)), folder / f"{name}.{file_format}")


def _query(name: str) -> str:
    dated = name in TABLES and TABLES[name].dated
    columns = (TABLES[name] if name in TABLES else VIEWS[name]).columns
    order = ", ".join(f'"{column.name}"' for column in columns if column.type != "DOUBLE[]")
    return f"SELECT * FROM {'latest_' if dated and name not in HISTORIES else ''}{name} ORDER BY {order}"


def _write_file(rows: pa.RecordBatchReader, path: Path) -> None:
    if path.suffix == ".csv":
        with path.open("w", encoding="utf-8", newline="") as file:
            write_csv(file, rows.schema.names, records(rows))
    else:
        with pq.ParquetWriter(path, rows.schema) as writer:
            for batch in rows:
                writer.write_batch(batch)


def _move_into_place(aside: Path, target: Path) -> None:
    """Rename a new folder; in an existing one, replace only our own files, since others may be a user's."""
    if not target.exists():
        aside.rename(target)
        return
    for file in aside.iterdir():
        file.replace(target / file.name)
