"""A user's own SQL, which may read the store and do nothing else.

The query runs in a database in memory whose settings are locked and which may open no file but the
store's Parquet files. What could write to those is refused before it runs.
"""

import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa

from .catalog import connect, definitions
from .errors import QueryError
from .manifest import Manifest, read_manifest
from .snapshot import explained_errors, streamed
from .views import create_views, file_pattern, literal, views_read_by

#: MULTI is what DuckDB calls a PIVOT.
_READING = {"SELECT", "EXPLAIN", "MULTI"}
#: These can hide in a WITH clause, or behind EXPLAIN ANALYZE, which runs its statement.
_WRITING_WORDS = {"copy", "export", "attach", "create", "insert", "update", "delete", "drop", "alter", "call"}
_ACTING_FUNCTIONS = re.compile(
    r"(enable|disable)_\w+|\w*checkpoint|query|json_execute_\w+|\w+_external_resource\w*"
)
#: A query with one of these asks about the catalog itself, and so needs all of it.
_INTROSPECTION = re.compile(
    r"\b(show|describe|query_table|information_schema|(duckdb|pg|sqlite|pragma)_\w+)\b", re.I
)


@contextmanager
def user_query(root: Path, sql: str) -> Iterator[pa.RecordBatchReader]:
    """Yield the answer to one read-only statement, to be fetched inside the `with` block."""
    manifest = read_manifest(root)
    with explained_errors(), connect() as connection:
        _check(connection, sql)
        views = views_read_by(sql, None)
        everything = not views or _INTROSPECTION.search(sql)
        statements = definitions(root, manifest) if everything else create_views(root, manifest, views)
        connection.execute(";\n".join([*statements, *_confinement(root, manifest)]))
        try:
            yield streamed(connection.sql(sql))
        except duckdb.PermissionException as error:
            raise QueryError("a query can read the store's tables, but no other file or address") from error


def _check(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    statements = connection.extract_statements(sql)
    if len(statements) != 1:
        raise QueryError(f'give one query, such as "SHOW TABLES"; this text holds {len(statements)}')
    if statements[0].type.name not in _READING:
        _refuse(_tokens(sql)[0].upper())
    for token, following in itertools.pairwise([*_tokens(sql), ""]):
        if token in _WRITING_WORDS:
            _refuse(token.upper())
        if following == "(" and _ACTING_FUNCTIONS.fullmatch(token.strip('"')):
            _refuse(f"{token}()")


def _refuse(what: str) -> None:
    raise QueryError(f"queries are read-only, so {what} is not allowed; use SELECT, DESCRIBE or SHOW TABLES")


def _tokens(sql: str) -> list[str]:
    """Return the start of each token: a word, a quoted name, or one character of anything else."""
    text = sql.encode().lower()
    start = re.compile(rb'"\w+"|\w+|.', re.DOTALL)
    found = (start.match(text, offset) for offset, _ in duckdb.tokenize(sql))
    return [match[0].decode(errors="replace") for match in found if match]


def _confinement(root: Path, manifest: Manifest) -> list[str]:
    files = [root / path for path in manifest.paths]
    allowed = ", ".join(map(literal, {*map(str, files), *map(file_pattern, files)}))
    return [
        f"SET allowed_paths = [{allowed}]",
        "SET enable_external_access = false",
        "SET lock_configuration = true",
    ]
