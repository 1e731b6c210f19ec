"""The tables at a date, or over a range of dates, as plain files for people without DuckDB."""

import io
import shutil
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import BinaryIO, Literal

import pyarrow as pa
import pyarrow.parquet as pq

from ..registry.analyses import folders
from .changes import slice_columns
from .declared import TABLES, VIEWS
from .errors import StoreError, writing_to
from .files import temporary_beside
from .postgresql import column_comments, create_table, quoted
from .schema import View
from .snapshot import Snapshot
from .store import Store
from .text import TEXT_WRITERS, distinct_names, records
from .views import all_views, literal

FileFormat = Literal["parquet", "csv", "postgresql-csv", "json"]

#: These make sense only as a history, so they are exported whole and not as each series' newest rows.
HISTORIES = (
    "forecast_scores",
    "outcomes",
    "alerts",
    *(name for one in folders().values() for name in one.histories),
)
#: These describe the store more than the series.
LEFT_OUT = ("runs", "observation_vintages")
#: The first of these that a table has says whether a row is in a range.
_DATED_BY = ("as_of", "known_on", "outcome_date", "date", "origin")


def export(
    store: Store, folder: Path, as_of: date | None, file_format: FileFormat, start: date | None = None
) -> Path:
    """Write one file per table to a folder in `folder`, which appears whole or not at all, and return it.

    With `start`, the files have all rows from that date to `as_of`, and not only each series' newest.
    """
    with store.snapshot(as_of) as snapshot:
        newest = snapshot.rows("SELECT max(as_of) AS as_of FROM analysis_status")[0]["as_of"]
        if newest is None:
            raise StoreError(no_results(as_of))
        if start and start > (as_of or newest):
            raise StoreError(f"the store holds no results as of {start} or later; the newest are of {newest}")
        target = folder / "_".join(day.isoformat() for day in (start, as_of or newest) if day)
        aside = temporary_beside(target)
        with writing_to(folder):
            aside.mkdir(parents=True)
            try:
                _write_tables(snapshot, aside, file_format, start)
                _move_into_place(aside, target)
            finally:
                shutil.rmtree(aside, ignore_errors=True)
    return target


def write_file(rows: pa.RecordBatchReader, file: BinaryIO, file_format: FileFormat) -> None:
    if file_format == "parquet":
        # No reader opens a Parquet file in which two columns have one name.
        names = distinct_names(rows.schema.names)
        with pq.ParquetWriter(file, rows.schema.empty_table().rename_columns(names).schema) as writer:
            for batch in rows:
                writer.write_batch(batch.rename_columns(names))
        return
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    TEXT_WRITERS[file_format](text, rows.schema.names, records(rows))
    text.detach()


def save_file(rows: pa.RecordBatchReader, path: Path, file_format: FileFormat) -> None:
    """Write a file that appears whole or not at all."""
    aside = temporary_beside(path)
    with writing_to(path):
        if path.exists() and not path.is_file():
            # A pipe or a device must not be replaced.
            with path.open("wb") as file:
                write_file(rows, file, file_format)
            return
        try:
            with aside.open("wb") as file:
                write_file(rows, file, file_format)
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)


def no_results(as_of: date | None) -> str:
    if as_of is None:
        return "the store holds no results yet; `foreshock run` makes some"
    return f"the store holds no results as of {as_of} or earlier; `foreshock run --as-of {as_of}` makes some"


def _write_tables(snapshot: Snapshot, folder: Path, file_format: FileFormat, start: date | None) -> None:
    views = [all_views()[name] for name in (*TABLES, *VIEWS) if name not in LEFT_OUT]
    for view in views:
        rows = snapshot.stream(_range_query(view, start) if start else _newest_query(view))
        with (folder / f"{view.name}.{file_format.rpartition('-')[2]}").open("wb") as file:
            write_file(rows, file, file_format)
    if file_format == "postgresql-csv":
        (folder / "load.sql").write_text(_load_script(views), encoding="utf-8")


def _newest_query(view: View) -> str:
    name = view.name
    is_cut = name in TABLES and TABLES[name].dated and name not in HISTORIES
    order = ", ".join(f'"{column.name}"' for column in view.columns if column.type != "DOUBLE[]")
    return f"SELECT * FROM {'latest_' if is_cut else ''}{name} ORDER BY {order}"


def _range_query(view: View, start: date) -> str:
    """A long history is not sorted, since that would take it all into memory."""
    dates = {column.name for column in view.columns if column.type == "DATE"}
    # A forecast beside its outcome is new when the outcome is. A summary has no date in its identity.
    dated_by = next((name for name in _DATED_BY if name in dates), None)
    if dated_by is None or not dates & {*view.identity, *slice_columns(view.name)}:
        return _newest_query(view)
    return f"SELECT * FROM {view.name} WHERE {dated_by} >= DATE '{start.isoformat()}'"


def _load_script(views: Sequence[View]) -> str:
    """Return a script for psql, which creates the tables and fills them from the files beside it."""
    lines = ["\\set ON_ERROR_STOP on", "\\encoding UTF8", "BEGIN;"]
    for view in views:
        table = quoted(view.name)
        statements = [
            create_table(table, view),
            f"COMMENT ON TABLE {table} IS {literal(view.comment)}",
            *column_comments(table, view),
        ]
        lines += [f"{statement};" for statement in statements]
        lines.append(f"\\copy {table} FROM '{view.name}.csv' WITH (FORMAT csv, HEADER)")
    return "\n".join([*lines, "COMMIT;", ""])


def _move_into_place(aside: Path, target: Path) -> None:
    """Rename a new folder; in an existing one, replace only our own files, since others may be a user's."""
    if not target.exists():
        aside.rename(target)
        return
    for file in aside.iterdir():
        file.replace(target / file.name)
