"""foreshock sql"""

import itertools
import math
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, fail, local_path, stderr, stdout
from .tables import Column, print_columns

MAX_TABLE_ROWS = 1000
MAX_LIST_ITEMS = 4


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    PARQUET = "parquet"
    POSTGRESQL_CSV = "postgresql-csv"


def sql(
    query: Annotated[str, typer.Argument(help='Such as "SHOW TABLES"; - reads it from standard input.')],
    output: Annotated[
        Format | None,
        typer.Option("--format", help="All but table keep every digit. Default: table, or by FILE's ending."),
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", callback=local_path, help="Write it to this file."),
    ] = None,
) -> None:
    """Answer a read-only SQL query on the results."""
    from ..config import load_config
    from ..storage import QueryError, Store
    from ..storage.export import FileFormat, save_file, write_file
    from ..storage.text import TEXT_WRITERS, records
    from ..storage.user_query import user_query

    style: FileFormat | Literal["table"] = _checked_format(output, file).value
    store = Store.open(load_config(config).store)
    if file and file.resolve().is_relative_to(store.root):
        fail("--output must name a file outside the store", ExitStatus.WRONG_CALL)
    try:
        with user_query(store.root, sys.stdin.read() if query == "-" else query) as answer:
            if style == "table":
                _print_table(answer.schema.names, records(answer))
            elif file:
                save_file(answer, file, style)
            elif style == "parquet":
                write_file(answer, sys.stdout.buffer, style)
            else:
                TEXT_WRITERS[style](sys.stdout, answer.schema.names, records(answer))
    except QueryError as error:
        fail(error, ExitStatus.WRONG_CALL)


def _checked_format(chosen: Format | None, file: Path | None) -> Format:
    if file is None:
        if chosen is Format.PARQUET and sys.stdout.isatty():
            fail("Parquet is not for a terminal; name a file with --output", ExitStatus.WRONG_CALL)
        return chosen or Format.TABLE
    style = chosen or {f".{one}": one for one in Format}.get(file.suffix.lower(), Format.TABLE)
    if style is Format.TABLE:
        fail("--output needs --format parquet, csv, postgresql-csv or json", ExitStatus.WRONG_CALL)
    return style


def _print_table(names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    shown = list(itertools.islice(rows, MAX_TABLE_ROWS + 1))
    columns = [
        Column.of(
            [name, *(_cell(row[index]) for row in shown[:MAX_TABLE_ROWS])],
            any(type(row[index]) in (int, float, Decimal) for row in shown),
        )
        for index, name in enumerate(names)
    ]
    # A pipe has no edge.
    print_columns(columns, stdout.width if stdout.is_terminal else math.inf)
    if len(shown) > MAX_TABLE_ROWS:
        stderr.print(f"These are the first {MAX_TABLE_ROWS:,} rows; --format csv gives all.", style="dim")
    elif not shown:
        stderr.print("No rows.", style="dim")


def _cell(value: object) -> str:
    match value:
        case None:
            return "NULL"
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
        case datetime():
            return value.isoformat(" ", "seconds")
        case list() if len(value) > MAX_LIST_ITEMS and isinstance(value[0], float):
            return f"[{_cell(value[0])}, …, {_cell(value[-1])}]"
        case list():
            return f"[{', '.join(map(_cell, value))}]"
    # A control character in a series' id must not reach the terminal as a command.
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in str(value))
