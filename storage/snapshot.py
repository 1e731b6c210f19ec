"""Queries that all see the same commit."""

import copy
import functools
import os
import re
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import accumulate, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from weakref import WeakSet

import duckdb
import pyarrow as pa

from .catalog import SESSION, connect, interruptible
from .declared import TABLES
from .errors import QueryError, StoreError
from .manifest import PARQUET, read_manifest
from .views import create_views, views_read_by

if TYPE_CHECKING:
    import pandas as pd

ROWS_PER_BATCH = 50_000
#: Scoring so many rows of results takes about 200 MB.
RESULTS_AT_ONCE = 3_000_000
_ANALYSED = "SELECT series_id, count(*) AS n FROM analysis_status GROUP BY series_id"
_PART_NAME = re.compile(rf"{PARQUET}/\d+/\w+-\d+\.parquet")
_of_thread = threading.local()


class Snapshot:
    """The store at one commit. `Store.snapshot` makes one.

    Args:
        root: The store's folder.
        as_of: Results and observations that are dated later are hidden.

    Example:
        >>> from foreshock.storage import Store
        >>> store = Store.create("store")
        >>> with store.snapshot() as before, store.run("import"):
        ...     len(before.rows("FROM runs")), len(store.rows("FROM runs"))
        (0, 1)
    """

    def __init__(self, root: Path, as_of: date | None = None) -> None:
        self.as_of = as_of
        self._root = root
        self._manifest = read_manifest(root)
        self._connect()

    @interruptible()
    def _connect(self, series: Sequence[str] = ()) -> None:
        self._connection = _engine(os.getpid()).cursor().execute(SESSION)
        _open_connections().add(self._connection)
        self._created: set[str] = set()
        self._series = series
        if series:
            self._manifest = self._manifest.between(series[0], series[-1])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _open_connections().discard(self._connection)
        self._connection.close()

    def by_series(self, series_ids: Collection[str]) -> Iterator[Self]:
        """Yield snapshots of this commit that share these series out, to bound the memory of a query on each.

        A store with few results yields this snapshot itself, with its other series too.

        Args:
            series_ids: The series that the queries are about.

        Yields:
            Each snapshot, which is open until the next.
        """
        analysed = (name for name, table in TABLES.items() if table.analysed)
        results = sum(part.rows for name in analysed for part in self._manifest.parts(name))
        if results <= RESULTS_AT_ONCE:
            yield self
            return
        counts = {row["series_id"]: row["n"] for row in self.rows(_ANALYSED)}
        per_part, names = sum(counts.values()) * RESULTS_AT_ONCE / results, sorted(series_ids)
        before = accumulate((counts.get(name, 0) for name in names), initial=0)
        for _, group in groupby(zip(names, before, strict=False), lambda pair: pair[1] // per_part):
            part = copy.copy(self)
            part._connect([name for name, _ in group])
            with part:
                yield part

    def has_rows(self, table: str) -> bool:
        """Return whether a table has any rows, of whatever date. It needs no query.

        Args:
            table: The table's name.
        """
        return bool(self._manifest.parts(table))

    def twin(self) -> Self:
        """Return another snapshot of this commit, which a second thread can query meanwhile."""
        other = copy.copy(self)
        other._connect(self._series)
        return other

    def register(self, name: str, rows: "pd.DataFrame | pa.Table") -> None:
        """Let this snapshot's queries read rows of your own as a table.

        Args:
            name: The table's name in the queries.
            rows: A DataFrame or an Arrow table.
        """
        self._connection.register(name, rows)

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[dict[str, Any]]:
        """Return the answer as one dict per row.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        rows: list[dict[str, Any]] = self.arrow(sql, parameters).to_pylist()
        return rows

    def frame(self, sql: str, parameters: Sequence[object] = ()) -> "pd.DataFrame":
        """Return the answer as a DataFrame, with dates as datetime64.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        with explained_errors():
            frame: pd.DataFrame = self._relation(sql, parameters).df()
        return frame

    def arrow(self, sql: str, parameters: Sequence[object] = ()) -> pa.Table:
        """Return the answer as an Arrow table.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        with explained_errors():
            return self._relation(sql, parameters).to_arrow_table()

    def stream(self, sql: str, parameters: Sequence[object] = ()) -> pa.RecordBatchReader:
        """Return the answer piece by piece; read it to its end before the next query.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        with explained_errors():
            return streamed(self._relation(sql, parameters))

    def _relation(self, sql: str, parameters: Sequence[object]) -> duckdb.DuckDBPyRelation:
        # Creating a view opens its files, so only those that the query names are created.
        missing = [view for view in views_read_by(sql, self.as_of) if view.name not in self._created]
        for statement in create_views(self._root, self._manifest, missing, "TEMP", self._series):
            self._connection.execute(statement)
        self._created.update(view.name for view in missing)
        return self._connection.sql(sql, params=list(parameters))


def streamed(answer: duckdb.DuckDBPyRelation) -> pa.RecordBatchReader:
    reader = answer.to_arrow_reader(ROWS_PER_BATCH)

    def batches() -> Iterator[pa.RecordBatch]:
        # What DuckDB raises in the middle of an answer, Arrow passes on as an OSError.
        with explained_errors(OSError):
            yield from reader

    return pa.RecordBatchReader.from_batches(reader.schema, batches())


def stop_queries() -> None:
    """For a signal's handler: stop the query that this thread waits for.

    An exception alone is not enough. DuckDB would first wait for the part that another thread is working on.
    """
    for connection in _open_connections():
        connection.interrupt()


def _open_connections() -> WeakSet[duckdb.DuckDBPyConnection]:
    connections: WeakSet[duckdb.DuckDBPyConnection] = vars(_of_thread).setdefault("connections", WeakSet())
    return connections


@functools.lru_cache(maxsize=1)
def _engine(process: int) -> duckdb.DuckDBPyConnection:
    """Return the database that a process' snapshots share, since opening one takes longer than most queries.

    A snapshot's views are temporary, so no other sees them.
    """
    engine = connect()
    # Or it would keep, for as long as the process lives, every file that it has read.
    engine.execute("SET enable_external_file_cache = false")
    return engine


@contextmanager
def explained_errors(*others: type[Exception]) -> Iterator[None]:
    try:
        with interruptible():
            yield
    except (duckdb.Error, pa.ArrowException, *others) as error:
        cause = str(error).partition("\n")[0]
        if _PART_NAME.search(cause):
            raise StoreError(f"a file of the store is missing or damaged: {cause}") from error
        raise QueryError(str(error)) from error
