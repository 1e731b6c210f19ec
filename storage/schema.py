"""How a table is declared. Parquet types, catalog comments and the reference page come from this."""

from dataclasses import dataclass
from typing import Literal

SqlType = Literal["VARCHAR", "DATE", "TIMESTAMPTZ", "INTEGER", "DOUBLE", "BOOLEAN", "DOUBLE[]"]


@dataclass(frozen=True)
class Column:
    name: str
    type: SqlType
    comment: str


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    columns: tuple[Column, ...]


def result_table(name: str, comment: str, *columns: Column) -> Table:
    """Declare a table of dated results, which starts with the columns that all of them carry."""
    stamp = (
        Column("series_id", "VARCHAR", "The series' id in the configuration."),
        Column("as_of", "DATE", "The row depends on no observation after this date."),
        Column("run_id", "VARCHAR", "The run that wrote the row."),
    )
    return Table(name, comment, stamp + columns)
