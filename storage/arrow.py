"""Rows as Arrow tables of the declared types, and their keys."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from .schema import Column, Table

if TYPE_CHECKING:
    import pandas as pd

Rows: TypeAlias = "Sequence[Mapping[str, Any]] | pd.DataFrame | pa.Table"

ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "DATE": pa.date32(),
    "TIMESTAMPTZ": pa.timestamp("us", "UTC"),
    "INTEGER": pa.int32(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "DOUBLE[]": pa.list_(pa.float64()),
}
_CHUNK = 16_384


def check_columns(table: Table, names: Iterable[str]) -> None:
    if unknown := set(names) - table.column_names:
        raise ValueError(f"the table {table.name} has no column {', '.join(sorted(unknown))}")


def to_arrow(table: Table, rows: Rows) -> pa.Table:
    """Return `rows` with every declared column: NULL where it is absent or not finite."""
    columns = _by_column(rows)
    check_columns(table, columns)
    arrays = {}
    for column in table.columns:
        try:
            arrays[column.name] = _convert(column, columns.get(column.name), len(rows))
        except (pa.ArrowException, TypeError) as error:
            raise ValueError(f"{table.name}.{column.name} needs {column.type} values: {error}") from error
    return with_defaults(table, pa.table(arrays))


def with_defaults(table: Table, rows: pa.Table) -> pa.Table:
    for column in table.columns:
        rows = fill(rows, column.name, column.default)
    return rows


def _by_column(rows: Rows) -> dict[str, Any]:
    if isinstance(rows, Sequence):
        return {name: [row.get(name) for row in rows] for name in set[str]().union(*rows)}
    return {name: rows[name] for name in (rows.column_names if isinstance(rows, pa.Table) else rows.columns)}


def _convert(column: Column, values: Any, length: int) -> pa.Array:
    kind = ARROW_TYPES[column.type]
    if values is None:
        return pa.nulls(length, kind)
    if isinstance(values, list):
        array = pa.array(values, kind, from_pandas=True)
    elif isinstance(values, pa.ChunkedArray):
        array = values.cast(kind)
    else:
        array = pa.array(values, from_pandas=True).cast(kind)
    if column.type == "DOUBLE" and not pc.all(finite := pc.is_finite(array), min_count=0).as_py():
        return pc.if_else(finite, array, pa.scalar(None, kind))
    return array


def constant(value: object, length: int) -> pa.ChunkedArray:
    """Return a column of one value. Its chunks share their memory, so a long one costs next to nothing."""
    chunk = pa.repeat(value, min(length, _CHUNK))
    return pa.chunked_array([chunk[: length - start] for start in range(0, length, _CHUNK)], chunk.type)


def fill(rows: pa.Table, name: str, value: object) -> pa.Table:
    """Put `value` where the column is NULL, if there is such a column."""
    if value is None or name not in rows.column_names or not rows[name].null_count:
        return rows
    scalar, is_empty = pa.scalar(value, rows[name].type), rows[name].null_count == len(rows)
    filled = constant(scalar, len(rows)) if is_empty else pc.fill_null(rows[name], scalar)
    return rows.set_column(rows.column_names.index(name), name, filled)


def as_text(rows: pa.Table, name: str) -> pa.ChunkedArray:
    """Return a key column as text, in which dates keep their order and NULL is empty."""
    return pc.fill_null(rows[name].cast(pa.string()), "")


def key_text(rows: pa.Table, names: Iterable[str]) -> pa.Array:
    """Return one text per row, equal for rows that agree in the named columns."""
    return pc.binary_join_element_wise(*(as_text(rows, name) for name in names), "\0").combine_chunks()


def key_ranges(rows: pa.Table, names: Iterable[str]) -> dict[str, list[str]]:
    distinct = {name: pa.table({name: rows[name].unique()}) for name in names}
    extremes = {name: pc.min_max(as_text(values, name)).as_py() for name, values in distinct.items()}
    return {name: [extreme["min"], extreme["max"]] for name, extreme in extremes.items()}
