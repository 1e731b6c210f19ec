"""The SQL that turns a manifest into views, for the catalog and for Foreshock's own queries."""

import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Literal

from .declared import TABLES, VIEWS
from .manifest import Manifest
from .schema import Column, Table, View
from .tables.ledger import ANALYSIS_STATUS, RETIRED_SERIES

#: A temporary view or macro belongs to one connection.
Scope = Literal["", "TEMP"]


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def file_pattern(path: Path) -> str:
    """DuckDB reads every path as a glob, so a folder named data[1] needs its brackets escaped."""
    return re.sub(r"[*?\[]", r"[\g<0>]", str(path))


def files_macro(root: Path, manifest: Manifest, table: Table, scope: Scope = "") -> str:
    """Name a table's files in a macro."""
    files = ", ".join(literal(file_pattern(root / part.path)) for part in manifest.parts(table.name))
    return files_macro_of(table, files and f"[{files}]", scope)


def files_macro_of(table: Table, files: str | None, scope: Scope = "") -> str:
    """`files` is SQL for the list of them, if there are any."""
    scan = (
        f"SELECT * FROM read_parquet({files}, union_by_name = true, hive_partitioning = false)"
        if files
        else "SELECT NULL::VARCHAR AS run_id WHERE false"
    )
    return f"CREATE OR REPLACE {scope} MACRO files_of_{table.name}() AS TABLE {scan}"


@functools.lru_cache(maxsize=4)
def all_views(as_of: date | None = None) -> dict[str, View]:
    """Return every view, each after those it reads. With `as_of`, they hide what is dated later."""
    views = [_table_view(table, as_of) for table in TABLES.values()]
    views += [_latest_view(table) for table in TABLES.values() if table.dated]
    return {view.name: view for view in (*views, *VIEWS.values())}


def views_read_by(sql: str, as_of: date | None) -> list[View]:
    """Return the views that a query may read, directly or not, in the order in which to create them."""
    words = _words(sql)
    needed = []
    for view in reversed(all_views(as_of).values()):
        if view.name in words:
            needed.append(view)
            words |= _words(view.sql)
    return needed[::-1]


def create_views(
    root: Path, manifest: Manifest, views: Iterable[View], scope: Scope = "", series: Sequence[str] = ()
) -> Iterator[str]:
    """With `series`, the tables hold no others."""
    for view in views:
        if table := TABLES.get(view.name):
            yield files_macro(root, manifest, table, scope)
            if series and "series_id" in table.column_names:
                view = replace(
                    view, sql=f"FROM ({view.sql}) WHERE series_id IN ({', '.join(map(literal, series))})"
                )
        yield _create_view(view, scope)


def whole_catalog() -> Iterator[str]:
    """Yield the statements that create every view with its comments, given the macros."""
    for view in all_views().values():
        yield _create_view(view)
        yield f"COMMENT ON VIEW {view.name} IS {literal(view.comment)}"
        for column in view.columns:
            yield f'COMMENT ON COLUMN {view.name}."{column.name}" IS {literal(column.comment)}'


def _create_view(view: View, scope: Scope = "") -> str:
    return f"CREATE {scope} VIEW {view.name} AS {view.sql}"


def _words(sql: str) -> set[str]:
    return set(re.findall(r"\w+", sql.lower()))


def _table_view(table: Table, as_of: date | None) -> View:
    # The empty first branch supplies the columns that are newer than all of the table's files.
    typed = ", ".join(f'NULL::{column.type} AS "{column.name}"' for column in table.columns)
    names = ", ".join(map(_selected, table.columns))
    stored = f"SELECT {typed} WHERE false UNION ALL BY NAME SELECT * FROM files_of_{table.name}()"
    sql = f"SELECT {names} FROM ({stored})"
    dated_by = next((name for name in ("as_of", "date") if name in table.column_names), None)
    if as_of is not None and dated_by is not None:
        sql += f" WHERE {dated_by} <= DATE '{as_of.isoformat()}'"
    return View(table.name, table.comment, sql, table.columns, table.identity)


def _selected(column: Column) -> str:
    name = f'"{column.name}"'
    if column.default is None:
        return name
    return f"coalesce({name}, {literal(str(column.default))}::{column.type}) AS {name}"


def _on_time(table: Table) -> str:
    return f"(SELECT * FROM {table.name} WHERE NOT late)" if table.analysed else table.name


def _latest_view(table: Table) -> View:
    dates = " UNION ALL ".join(
        f"SELECT series_id, as_of FROM {_on_time(TABLES[name])}" for name in (table.name, *table.follows)
    )
    newest = f"""
        SELECT series_id, max(as_of) AS as_of FROM ({dates})
        WHERE series_id NOT IN (SELECT series_id FROM {RETIRED_SERIES.name}) GROUP BY series_id"""
    sql = f"SELECT * FROM {_on_time(table)} SEMI JOIN ({newest}) USING (series_id, as_of)"
    if table.analysed and table is not ANALYSIS_STATUS:
        # An analysis with nothing new keeps its older rows, and one that is no longer run has none.
        sql = f"""
        WITH newest AS ({newest}),
        checked AS (SELECT series_id, analysis, results_as_of FROM latest_analysis_status)
        SELECT stored.* FROM {_on_time(table)} AS stored
        SEMI JOIN (FROM newest UNION SELECT series_id, results_as_of FROM checked) USING (series_id, as_of)
        JOIN newest ON newest.series_id = stored.series_id
        LEFT JOIN checked ON checked.series_id = stored.series_id AND checked.analysis = stored.analysis
        WHERE stored.as_of = checked.results_as_of
            OR stored.as_of = newest.as_of AND checked.analysis IS NOT DISTINCT FROM stored.analysis"""
    if table.newest_origin_per:
        alike = ", ".join(("series_id", *table.newest_origin_per))
        sql = f"SELECT * FROM ({sql}) QUALIFY (origin < max(origin) OVER (PARTITION BY {alike})) IS NOT TRUE"
    comment = f"The newest rows of {table.name} of each series in use."
    return View(f"latest_{table.name}", comment, sql, table.columns, table.identity)
