"""The tables as PostgreSQL declares them."""

from .schema import Column, SqlType, View
from .views import literal

TYPES: dict[SqlType, str] = {
    "VARCHAR": "text",
    "DATE": "date",
    "TIMESTAMPTZ": "timestamptz",
    "INTEGER": "integer",
    "DOUBLE": "double precision",
    "BOOLEAN": "boolean",
    "DOUBLE[]": "double precision[]",
}
#: PostgreSQL's text can't hold a NUL character, so this one stands for it.
FOR_NUL = "\N{REPLACEMENT CHARACTER}"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def column_definition(column: Column) -> str:
    return f"{quoted(column.name)} {TYPES[column.type]}"


def create_table(table: str, view: View) -> str:
    """`table` is quoted already, here and below."""
    return f"CREATE TABLE {table} ({', '.join(map(column_definition, view.columns))})"


def column_comments(table: str, view: View) -> list[str]:
    return [f"COMMENT ON COLUMN {table}.{quoted(one.name)} IS {literal(one.comment)}" for one in view.columns]
