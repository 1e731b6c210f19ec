"""A copy as a schema in PostgreSQL. All its tables change in one transaction."""

import os
import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ...storage.changes import Change, slice_columns
from ...storage.postgresql import FOR_NUL, column_comments, column_definition, create_table, quoted
from ...storage.schema import View
from ...storage.views import literal
from .destination import CONTENTS, needs_extra, not_ours

#: How long to wait for a table that another session has locked. Readers block only a new column.
LOCK_TIMEOUT = "30s"

# The mark ends the table's comment, so it goes with the table when that is dropped, dumped or restored.
_MARKED = "{} Kept up to date by Foreshock (mark {})."
_MARK = re.compile(r"Kept up to date by Foreshock \(mark (\d+)\)\.$")
_RELATIONS = """
    SELECT relname::text, coalesce(obj_description(pg_class.oid, 'pg_class'), '')
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE nspname = {}
"""
_COLUMNS = "SELECT attname::text FROM pg_attribute WHERE attrelid = {}::regclass AND NOT attisdropped"


def with_time_limits(address: str) -> str:
    """libpq would wait for hours on a server that has vanished."""
    limits = {
        "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", "10"),
        "keepalives_idle": "30",
        "keepalives_interval": "10",
        "tcp_user_timeout": "120000",
        "fallback_application_name": "foreshock",
    }
    added = "&".join(f"{name}={value}" for name, value in limits.items() if f"{name}=" not in address)
    return f"{address}{'&' if '?' in address else '?'}{added}" if added else address


class PostgreSql:
    def __init__(self, address: str, schema: str) -> None:
        try:
            from adbc_driver_postgresql import dbapi
        except ImportError:
            raise needs_extra("adbc-driver-postgresql", "postgresql") from None
        self._schema = schema
        self._connection = dbapi.connect(with_time_limits(address))
        try:
            self._run("SET LOCAL client_encoding = 'UTF8'", "SET LOCAL standard_conforming_strings = on")
            self._run(f"SET LOCAL lock_timeout = '{LOCK_TIMEOUT}'")
            self._comments: dict[str, str] = dict(self._rows(_RELATIONS.format(literal(schema))))
        except BaseException:
            self.close()
            raise

    def mark_of(self, name: str) -> int | None:
        if name not in self._comments:
            return None
        if not (mark := _MARK.search(self._comments[name])):
            raise not_ours(name)
        return int(mark[1])

    def last_run_id(self) -> str | None:
        run: str | None = self._rows(f"SELECT max(last_run_id) FROM {self._table(CONTENTS)}")[0][0]
        return run

    def declare(self, view: View) -> None:
        table = self._table(view)
        stored = {name for (name,) in self._rows(_COLUMNS.format(literal(table)))}
        new = (column for column in view.columns if column.name not in stored)
        self._run(*(f"ALTER TABLE {table} ADD COLUMN {column_definition(column)}" for column in new))
        self._run(*column_comments(table, view))
        self._set_mark(view, self.mark_of(view.name))

    def write(self, view: View, change: Change, mark: int) -> None:
        table, is_new = self._table(view), view.name not in self._comments
        if is_new:
            self._create(view)
        elif change.stale is None:
            # TRUNCATE would block readers, and show an empty table to those who began earlier.
            self._run(f"DELETE FROM {table}")
        elif len(change.stale):
            self._delete(table, change.stale)
        with self._connection.cursor() as cursor:
            cursor.adbc_ingest(view.name, _without_nul(change.rows), "append", db_schema_name=self._schema)
        if is_new and view is not CONTENTS:
            keys = ", ".join(map(quoted, slice_columns(view.name)))
            self._run(f"CREATE INDEX ON {table} ({keys})", f"ANALYZE {table}")
        self._set_mark(view, mark)

    def version_of(self, name: str) -> int | None:
        return None

    def commit(self) -> None:
        self._connection.commit()

    def close(self) -> None:
        self._connection.close()

    def _create(self, view: View) -> None:
        # IF NOT EXISTS would need the right to create schemas, even where the schema was made for us.
        if not self._rows(f"SELECT 1 FROM pg_namespace WHERE nspname = {literal(self._schema)}"):
            self._run(f"CREATE SCHEMA {quoted(self._schema)}")
        self._run(create_table(self._table(view), view), *column_comments(self._table(view), view))

    def _delete(self, table: str, stale: pa.Table) -> None:
        with self._connection.cursor() as cursor:
            cursor.adbc_ingest("stale", _without_nul(stale.to_reader()), temporary=True)
        same_slice = " AND ".join(f"kept.{name} = stale.{name}" for name in map(quoted, stale.column_names))
        self._run(
            "ANALYZE pg_temp.stale",
            f"DELETE FROM {table} AS kept USING pg_temp.stale WHERE {same_slice}",
            "DROP TABLE pg_temp.stale",
        )

    def _set_mark(self, view: View, mark: int | None) -> None:
        self._comments[view.name] = _MARKED.format(view.comment, mark)
        self._run(f"COMMENT ON TABLE {self._table(view)} IS {literal(self._comments[view.name])}")

    def _table(self, view: View) -> str:
        return f"{quoted(self._schema)}.{quoted(view.name)}"

    def _run(self, *statements: str) -> None:
        with self._connection.cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)

    def _rows(self, query: str) -> list[tuple[Any, ...]]:
        with self._connection.cursor() as cursor:
            cursor.execute(query)
            return list(cursor.fetchall())


def _without_nul(rows: pa.RecordBatchReader) -> pa.RecordBatchReader:
    def cleaned(batch: pa.RecordBatch) -> pa.RecordBatch:
        columns = [
            pc.replace_substring(column, "\0", FOR_NUL) if pa.types.is_string(column.type) else column
            for column in batch.columns
        ]
        return pa.RecordBatch.from_arrays(columns, schema=rows.schema)

    return pa.RecordBatchReader.from_batches(rows.schema, map(cleaned, rows))
